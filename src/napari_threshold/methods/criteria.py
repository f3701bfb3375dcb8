"""Otsu's criterion, minimum error, and their median versions, for 2 to 8 classes."""

from functools import partial
from itertools import pairwise

import numpy as np

from ..core.arrays import Array
from ..core.levels import Levels
from ..core.notes import Note
from . import search
from .costs import Costs, costs_from, costs_of
from .declaration import declare
from .result import CUT_SHORT, MethodResult, fallback

_GROUP = "Two or more classes"
_XUE = "Xue and Titterington (2011), Image and Vision Computing 29, 631"


@declare(
    "otsu",
    "Otsu",
    _GROUP,
    "The usual first choice: objects and background of similar spread.",
    "Otsu (1979), IEEE Transactions on Systems, Man, and Cybernetics 9, 62",
)
def otsu(levels: Levels, classes: int = 2) -> MethodResult:
    """Minimise the sum of ω·s² over the classes."""
    costs = costs_of(levels)
    return _answer(levels, costs, search.monotone(costs, classes))


@declare(
    "otsu_mad",
    "Median Otsu",
    _GROUP,
    "Like Otsu, but a few very bright objects or debris do not pull it up.",
    _XUE,
    model="laplace",
)
def otsu_mad(levels: Levels, classes: int = 2) -> MethodResult:
    """Minimise the sum of ω·MAD, where MAD is the mean distance from the class's median."""
    costs = costs_of(levels, median=True)
    return _answer(levels, costs, search.monotone(costs, classes))


@declare(
    "min_error",
    "Minimum error",
    _GROUP,
    "Classes of very different size or spread, such as sparse objects on a quiet background.",
    "Kittler and Illingworth (1986), Pattern Recognition 19, 41",
)
def min_error(levels: Levels, classes: int = 2) -> MethodResult:
    """Minimise the sum of ω·ln(s/ω)."""
    return _least_error(levels, classes, median=False)


@declare(
    "min_error_mad",
    "Median minimum error",
    _GROUP,
    "Like minimum error, for skewed or heavy-tailed classes.",
    _XUE,
    model="laplace",
)
def min_error_mad(levels: Levels, classes: int = 2) -> MethodResult:
    """Minimise the sum of ω·ln(MAD/ω)."""
    return _least_error(levels, classes, median=True)


def _least_error(levels: Levels, classes: int, median: bool) -> MethodResult:
    if len(levels) < 2 * classes:
        cause = "There are too few distinct values to give each class a spread"
        return otsu(levels, classes).noting(fallback(cause, "Otsu's method"))
    costs = costs_of(levels, median, error=True)
    split, proven = search.bounded(costs, classes)
    notes = [] if proven else [CUT_SHORT]
    for start, stop in pairwise([0, *split, len(levels)]):
        few_levels = stop - start <= max(2, len(levels) // 1000) and len(levels) > 4 * classes
        if few_levels or levels.counts[start:stop].sum() < 1e-4 * levels.total:
            low, high = levels.bottoms[start], levels.tops[stop - 1]
            message = f"One class is a sliver that holds only the values {low:g} to {high:g}."
            remedy = "Ignore zeros or saturated pixels, or use an Otsu method."
            notes.append(Note("sliver", message, remedy))
            break
    return _answer(levels, costs, split).noting(*notes)


def _answer(levels: Levels, costs: Costs, split: list[int]) -> MethodResult:
    thresholds = tuple(levels.cut(boundary - 1) for boundary in split)
    return MethodResult(thresholds, partial(_curve, levels, costs.median, costs.error, split))


def _curve(levels: Levels, median: bool, error: bool, split: list[int]) -> Array:
    """Return the criterion when the nearest boundary moves to each cut."""
    costs, edges = costs_of(levels, median, error), [0, *split, len(levels)]
    terms = [costs_from(costs, a, np.array([b]), True)[0] for a, b in pairwise(edges)]
    reach = [1, *((a + b + 1) // 2 for a, b in pairwise(split)), len(levels)]
    pieces = []
    for k, (first, stop) in enumerate(pairwise(reach)):
        moved = np.arange(first, stop)
        pair = costs_from(costs, edges[k], moved, True) + costs_from(
            costs, edges[k + 2], moved, False
        )
        pieces.append(pair + sum(terms[:k] + terms[k + 2 :]))
    mean = np.concatenate(pieces) / levels.total
    if error:
        return np.asarray(mean + np.log(levels.total * float(levels.step)))
    return np.asarray(mean * float(levels.step) ** (1 if median else 2))
