"""The last stage on one box of a result, held in memory so that it can be repeated at once."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.arrays import Array, Number, both
from ...core.blocks import Block, compute
from ...core.fit import Fit
from ...core.progress import steps
from ..decide import Verdict
from ..groups import Group
from ..result import Result
from ..stack import Box


class View:
    """A box within one frame of a result. It shows the thresholds, before objects are cleaned."""

    def __init__(self, result: Result, box: Box) -> None:
        self.result, self.box = result, box
        whole, halo = result._stack.shape[1:], result._painter().halo
        around = [
            slice(max(part.start - reach, 0), part.stop + reach)
            for part, reach in zip(box[1:], halo, strict=True)
        ]
        origin = tuple(part.start for part in around)
        core = tuple(slice(p.start - o, p.stop - o) for p, o in zip(box[1:], origin, strict=True))
        self._block = Block(box[0].start, origin, core, whole)
        self._arrays: list[Any] = [
            None if array is None else compute(array[box[0].start, *around])
            for array in result._signal.arrays
        ]

    @property
    def values(self) -> Array:
        """The prepared ZYX pixels."""
        return np.asarray(self._arrays[0])[self._block.core]

    @property
    def group(self) -> Group:
        """The group whose threshold holds here; the first, if regions have their own."""
        own = Group(self.box[0].start, self.box[1].start).within(self.result.recipe.scope)
        return next((g for g in self.result._verdicts if g[:2] == own[:2]), own)

    @property
    def verdict(self) -> Verdict:
        """What was decided for `group`."""
        return self.result._verdicts.get(self.group, Verdict(()))

    def fit(self) -> Fit | None:
        """Return the fit behind `verdict`, or None for a local method or a failure."""
        if not self.verdict.thresholds:
            return None
        return self.result.recipe._choice.fit(self.result._histograms[self.group])

    def paint(self, codes: Sequence[int] | None = None, cuts: Sequence[Number] = ()) -> Array:
        """Return the code of each ZYX pixel; by `cuts` instead of the method's, if given."""
        painter = self.result._painter(codes)
        if cuts:
            by_hand = dict.fromkeys(painter.verdicts, Verdict((), tuple(cuts)))
            painter = replace(painter, verdicts=by_hand)
        return painter(self._block, *self._arrays)[self._block.core]

    def local_thresholds(self) -> Array:
        """Return a sample of the thresholds that a local method sets here."""
        values, valid, zones, saturated = self._arrays
        heights = np.full(values.shape, np.nan, np.float32)
        self.result._painter()(self._block, values, valid, zones, saturated, heights)
        return heights[both(np.isfinite(heights), valid)][:: max(heights.size >> 16, 1) | 1]

    def counts_by_threshold(self, candidates: Sequence[Number]) -> list[int]:
        """Return how many connected objects here pass the recipe's least size at each cut."""
        from skimage.measure import label

        recipe, counts = self.result.recipe, []
        least = (size := recipe.objects.min_size or 0) and size / self.result._stack.voxel(
            recipe.unit
        )
        codes = (1, 0) if recipe.foreground == "dark" else (0, 1)
        for cut in steps(candidates):
            sizes = np.bincount(label(self.paint(codes, [cut]).view(bool)).ravel())[1:]
            counts.append(int((sizes >= least).sum()))
        return counts
