"""How much of a result survives a small change of its settings."""

from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...core.arrays import Array
from ...objects.objects import Objects
from ...objects.overlap import overlaps
from ..groups import Group
from .nearby import nearby

if TYPE_CHECKING:
    from ..structure import Structure


class CountRange(NamedTuple):
    """The fewest and the most objects, under a recipe's own settings and those nearby."""

    low: int
    high: int


@dataclass(frozen=True, eq=False)
class Firmness:
    """What a stricter and a laxer run have in common with a result, and with each other.

    Attributes
    ----------
    doubtful : ndarray
        For each object, whether it vanishes, falls apart or merges in either run.
    same_objects, same_area : float
        The object F1 and the Dice of one run against the other.
    counts : list of Counter
        For the result and each run, the objects in each row of the summary.
    """

    doubtful: Array
    same_objects: float
    same_area: float
    counts: list[Counter[Group]]

    def range_of_row(self, group: Group) -> CountRange:
        """Return the range of the count in one row of the summary."""
        return _range([counts[group] for counts in self.counts])

    def range_of_frame(self, frame: int) -> CountRange:
        """Return the range of the count in one time point."""
        totals = []
        for counts in self.counts:
            totals.append(sum(count for group, count in counts.items() if group.frame == frame))
        return _range(totals)


def _range(counts: list[int]) -> CountRange:
    return CountRange(min(counts), max(counts))


def firmness_of(structure: "Structure") -> Firmness:
    """Run the structure again, a little stricter and a little laxer, and compare."""
    stricter = nearby(structure, stricter=True)
    laxer = nearby(structure, stricter=False)
    kept_by_stricter = _agreement(structure.objects, stricter.objects).matched
    kept_by_laxer = _agreement(structure.objects, laxer.objects).matched
    between = _agreement(stricter.objects, laxer.objects)
    return Firmness(
        doubtful=~(kept_by_stricter & kept_by_laxer),
        same_objects=between.object_f1,
        same_area=between.dice,
        counts=[each.counts for each in (structure, stricter, laxer)],
    )


class _Agreement(NamedTuple):
    matched: Array  # for each of the first objects
    object_f1: float
    dice: float


def _agreement(first: Objects, second: Objects) -> _Agreement:
    """Match objects whose intersection over union is above a half."""
    matched = np.zeros(len(first), bool)
    if len(first) + len(second) == 0:
        return _Agreement(matched, object_f1=1, dice=1)
    shared = overlaps(first.row_labels, second.row_labels)
    first_sizes = first.inventory.sizes
    second_sizes = second.inventory.sizes
    unions = first_sizes[shared.objects - 1] + second_sizes[shared.labels - 1] - shared.pixels
    matched[shared.objects[2 * shared.pixels > unions] - 1] = True
    return _Agreement(
        matched,
        object_f1=float(2 * matched.sum() / (len(first) + len(second))),
        dice=float(2 * shared.pixels.sum() / (first_sizes.sum() + second_sizes.sum())),
    )
