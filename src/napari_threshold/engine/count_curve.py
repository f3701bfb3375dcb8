"""How the number of objects changes with the threshold."""

from collections.abc import Iterator, Sequence

from ..core.arrays import Number
from ..core.progress import within
from ..image.boxes import Box
from ..recipe.edits import with_thresholds
from .structure import Structure


def count_curve(structure: Structure, box: Box, candidates: Sequence[Number]) -> Iterator[int]:
    """Yield the number of objects in `box` of one frame, with each candidate as the threshold.

    Every step of the recipe is run, so on a whole frame it is the count that dragging the line
    there gives. Of several thresholds, the one that bounds the mask is moved. Corrections by hand
    are left out.
    """
    part = structure.uncorrected.crop(box)
    if not part.decisions:  # no region lies in this frame
        return
    decision = next(iter(part.decisions.values()))
    thresholds = list(decision.thresholds)
    moved = 0
    bounding = part.bounding_threshold(decision)
    if bounding in thresholds:
        moved = thresholds.index(bounding)
    if not thresholds:  # a local method, or a failure
        thresholds = [0] * (structure.recipe.classes - 1)

    for done, candidate in enumerate(candidates):
        thresholds[moved] = candidate
        with within(done, len(candidates)):
            count = len(part.redecided(with_thresholds(part.recipe, sorted(thresholds))).objects)
        yield count
