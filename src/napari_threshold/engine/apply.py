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
        if out is None:
            out = np.empty_like(pixels.values, np.uint8, subok=False)
        if pixels.regions is None:  # the groups fill the block
            for own in groups_in(pixels, self.scope):
                self._classify(pixels, own, out[own.box], local_thresholds)
        else:  # the boxes of regions may overlap, and may leave gaps
            out[...] = 0
            for own in groups_in(pixels, self.scope):
                own_codes = np.empty_like(out[own.box])
                self._classify(pixels, own, own_codes, local_thresholds)
                out[own.box] |= own_codes
        if pixels.saturated is not None:
            out[pixels.saturated] = self.codes[-1]
        return out

    def _classify(
        self, pixels: Pixels, own: GroupPixels, out: Array, local_thresholds: Array | None
    ) -> None:
        decision = self.decisions[own.group]
        if decision.surface is not None:
            self._classify_locally(decision.surface, pixels, own, out, local_thresholds)
        elif decision.thresholds and not decision.flat:
            split(pixels.values[own.box], own.valid, decision.thresholds, self.codes, out)
        else:
            out[...] = 0

    def _classify_locally(
        self,
        surface: Surface,
        pixels: Pixels,
        own: GroupPixels,
        out: Array,
        local_thresholds: Array | None,
    ) -> None:
        values = pixels.values[own.box]
        origin = [at + part.start for at, part in zip(pixels.block.origin, own.box, strict=True)]
        if self.scope == "plane":
            origin[0] = 0  # each plane has its own grid of tiles
        block = replace(pixels.block, origin=tuple(origin))
        if local_thresholds is not None:
            local_thresholds = local_thresholds[own.box]
        foreground = surface.select(block, values, own.valid, local_thresholds)

        if pixels.dark:
            foreground_code, background_code = self.codes
        else:
            background_code, foreground_code = self.codes
        if (background_code, foreground_code) == (0, 1):
            out[...] = foreground
        else:
            codes = [background_code, foreground_code]
            split(foreground, usable(values, own.valid), [0], codes, out)
