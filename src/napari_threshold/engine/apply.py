"""Apply: give the pixels of one block their classes, by what was decided."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Array, usable
from ..core.blocks import NO_HALO, Halo
from ..core.split import split
from ..image.pixels import Pixels
from ..methods.surface import Surface
from ..recipe.plan import Scope
from .decide import Decision
from .groups import Group, GroupPixels, groups_in


@dataclass(frozen=True)
class BlockClassifier:
    """Gives each pixel of a block the code of its class, and 0 if it is excluded.

    Attributes
    ----------
    codes : sequence of int
        The value for each class, from dark to bright. ``(0, 1)`` makes a mask of bright objects.
    """

    decisions: dict[Group, Decision]
    scope: Scope
    codes: Sequence[int]

    @property
    def halo(self) -> Halo:
        """How far beyond a block a local method looks."""
        halo: Halo = NO_HALO
        for decision in self.decisions.values():
            if decision.surface is not None:
                halo = tuple(map(max, halo, decision.surface.halo))
        return halo

    def __call__(
        self, pixels: Pixels, out: Array | None = None, local_thresholds: Array | None = None
    ) -> Array:
        """Return the codes as uint8, in `out` if it is given.

        A local method also writes the threshold of each pixel into `local_thresholds`.
        """
        if pixels.peaks is not None:  # a peak's pixels pass or fail together
            pixels = replace(pixels, values=np.ascontiguousarray(pixels.peaks["height"]))
        if pixels.regions is None and self.scope != "plane":  # one group, and so no copying
            (own,) = groups_in(pixels, self.scope)
            out = self._classify(pixels, own, out, local_thresholds)
        else:
            if out is None:
                out = np.empty(pixels.values.shape, np.uint8)
            self._classify_each_group(pixels, out, local_thresholds)
        if pixels.saturated is not None:
            out[pixels.saturated] = self.codes[-1]
        return out

    def _classify_each_group(
        self, pixels: Pixels, out: Array, local_thresholds: Array | None
    ) -> None:
        if pixels.regions is None:
            for plane in groups_in(pixels, self.scope):
                self._classify(pixels, plane, out[plane.box], local_thresholds)
            return
        out[...] = 0  # the boxes of regions may overlap, and may leave gaps
        for region in groups_in(pixels, self.scope):
            out[region.box] |= self._classify(pixels, region, None, local_thresholds)

    def _classify(
        self, pixels: Pixels, own: GroupPixels, out: Array | None, local_thresholds: Array | None
    ) -> Array:
        """Return the codes in one group's box, with 0 for the pixels of other groups."""
        decision = self.decisions[own.group]
        values = pixels.values[own.box]
        if decision.surface is None:
            if decision.thresholds and not decision.flat:
                return split(values, own.valid, decision.thresholds, self.codes, out)
            return split(values, None, [], [0], out)

        foreground = self._select_locally(decision.surface, pixels, own, local_thresholds)
        if pixels.dark:
            foreground_code, background_code = self.codes
        else:
            background_code, foreground_code = self.codes
        if (background_code, foreground_code) == (0, 1) and out is None:
            return foreground
        codes = [background_code, foreground_code]
        return split(foreground, usable(values, own.valid), [0], codes, out)

    def _select_locally(
        self, surface: Surface, pixels: Pixels, own: GroupPixels, local_thresholds: Array | None
    ) -> Array:
        origin = [at + part.start for at, part in zip(pixels.block.origin, own.box, strict=True)]
        if self.scope == "plane":
            origin[0] = 0  # each plane has its own grid of tiles
        block = replace(pixels.block, origin=tuple(origin))
        if local_thresholds is not None:
            local_thresholds = local_thresholds[own.box]
        return surface.select(block, pixels.values[own.box], own.valid, local_thresholds)
