"""Otsu's criterion, minimum error, and their median versions, for 2 to 8 classes.

Each minimises a sum over the classes. In the formulas, ω is a class's share of the pixels, s its
standard deviation, and MAD the mean distance of its pixels from their median.
"""

from functools import partial
from itertools import pairwise

import numpy as np

from ..core.arrays import Array
from ..core.levels import Levels
from ..core.notes import Note
from . import advice, search
from .costs import Costs, costs_of, costs_starting_at, costs_stopping_at
from .declaration import declare
from .result import CUT_SHORT, MethodResult, fallback

NO_SPREAD = "There are too few distinct values to give each class a spread"
LEVELS_FOR_A_SPREAD = 2

_GROUP = "Two or more classes"
_XUE = "Xue and Titterington (2011), Image and Vision Computing 29, 631"

# Minimum error rewards a narrow class, so its optimum may be a sliver rather than a population.
_SLIVER_PARTS = 1000  # a sliver holds at most one in so many of the levels,
_SLIVER_PIXEL_SHARE = 1e-4  # or less than this share of the pixels
_AMPLE_LEVELS_PER_CLASS = 4  # with no more than these, narrow classes are to be expected


@declare(
    "otsu",
    label="Otsu",
    group=_GROUP,
    advice="The usual first choice: objects and background of similar spread.",
    citation="Otsu (1979), IEEE Transactions on Systems, Man, and Cybernetics 9, 62",
    also_known_as=("multi-Otsu", "three-class Otsu", "two-class Otsu", "k-means", "graythresh"),
)
def otsu(levels: Levels, classes: int = 2) -> MethodResult:
    """Minimise Σ ω·s², the variance within the classes."""
    costs = costs_of(levels)
    return _result(levels, costs, search.monotone(costs, classes))


def otsu_instead(levels: Levels, cause: str) -> MethodResult:
    """Return Otsu's threshold, with the note that another method failed for `cause`."""
    return otsu(levels).noting(fallback(cause, "Otsu's method"))


@declare(
    "otsu_mad",
    label="Median Otsu",
    group=_GROUP,
    advice="Like Otsu, but a few very bright objects or debris do not pull it up.",
    citation=_XUE,
    model="laplace",
    also_known_as=("Xue-Titterington", "Otsu median", "k-medians"),
)
def otsu_mad(levels: Levels, classes: int = 2) -> MethodResult:
    """Minimise Σ ω·MAD. Distances are not squared, so far pixels weigh less than for Otsu."""
    costs = costs_of(levels, median=True)
    return _result(levels, costs, search.monotone(costs, classes))


@declare(
    "min_error",
    label="Minimum error",
    group=_GROUP,
    advice=(
        "Classes of very different size or spread, such as sparse objects on a quiet background."
    ),
    citation="Kittler and Illingworth (1986), Pattern Recognition 19, 41",
    also_known_as=("Kittler", "Kittler-Illingworth", "MET", "mixture of Gaussians", "MoG"),
)
def min_error(levels: Levels, classes: int = 2) -> MethodResult:
    """Minimise Σ ω·ln(s/ω), which fits a Gaussian of its own width to each class."""
    return _least_error(levels, classes, median=False)


@declare(
    "min_error_mad",
    label="Median minimum error",
    group=_GROUP,
    advice="Like minimum error, for skewed or heavy-tailed classes.",
    citation=_XUE,
    model="laplace",
    also_known_as=("median MET", "median Kittler"),
)
def min_error_mad(levels: Levels, classes: int = 2) -> MethodResult:
    """Minimise Σ ω·ln(MAD/ω), which fits a Laplace distribution to each class."""
    return _least_error(levels, classes, median=True)


def _least_error(levels: Levels, classes: int, median: bool) -> MethodResult:
    if len(levels) < LEVELS_FOR_A_SPREAD * classes:
        return otsu(levels, classes).noting(fallback(NO_SPREAD, "Otsu's method"))

    costs = costs_of(levels, median=median, error=True)
    found = search.bounded(costs, classes)
    notes = []
    if not found.proven:
        notes.append(CUT_SHORT)
    sliver = _sliver(levels, found.split)
    if sliver is not None:
        notes.append(sliver)
    return _result(levels, costs, found.split).noting(*notes)


def _sliver(levels: Levels, split: list[int]) -> Note | None:
    """Return a note on the lowest class that holds hardly any levels or pixels."""
    classes = len(split) + 1
    ample_levels = len(levels) > _AMPLE_LEVELS_PER_CLASS * classes
    sliver_width = max(LEVELS_FOR_A_SPREAD, len(levels) // _SLIVER_PARTS)
    for start, stop in pairwise([0, *split, len(levels)]):
        few_levels = ample_levels and stop - start <= sliver_width
        few_pixels = levels.counts[start:stop].sum() < _SLIVER_PIXEL_SHARE * levels.total
        if few_levels or few_pixels:
            low = levels.bottoms[start]
            high = levels.tops[stop - 1]
            return Note(
                "sliver",
                f"One class is a sliver that holds only the values {low:g} to {high:g}.",
                advice.FOR_SLIVER.text(),
            )
    return None


def _result(levels: Levels, costs: Costs, split: list[int]) -> MethodResult:
    thresholds = tuple(levels.cut(boundary - 1) for boundary in split)
    # The curve makes its own costs, so that a stored result does not hold their large table.
    curve = partial(_curve, levels, split, median=costs.median, error=costs.error)
    return MethodResult(thresholds, curve=curve)


def _curve(levels: Levels, split: list[int], median: bool, error: bool) -> Array:
    """Return the criterion when the nearest boundary moves to each cut, and the others stay."""
    costs = costs_of(levels, median=median, error=error)
    edges = [0, *split, len(levels)]
    class_costs = [
        costs_starting_at(costs, start, np.array([stop]))[0] for start, stop in pairwise(edges)
    ]
    midpoints = [(lower + upper + 1) // 2 for lower, upper in pairwise(split)]

    pieces = []
    for k, (begin, end) in enumerate(pairwise([1, *midpoints, len(levels)])):
        positions = np.arange(begin, end)  # of boundary k, which parts the classes k and k + 1
        lower_class = costs_starting_at(costs, edges[k], positions)
        upper_class = costs_stopping_at(costs, positions, edges[k + 2])
        other_classes = sum(class_costs[:k] + class_costs[k + 2 :])
        pieces.append(lower_class + upper_class + other_classes)

    # Costs count pixels and steps between levels. The formulas have shares and intensities.
    per_pixel = np.concatenate(pieces) / levels.total
    step = float(levels.step)
    if error:
        return np.asarray(per_pixel + np.log(levels.total * step))
    if median:
        return np.asarray(per_pixel * step)
    return np.asarray(per_pixel * step**2)
