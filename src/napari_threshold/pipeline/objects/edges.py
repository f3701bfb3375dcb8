"""Redraw a mask's edges at a share of each object's own brightness."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array, both, usable
from ...core.blocks import Block, Halo
from .. import filters


@dataclass(frozen=True)
class Edges:
    """A block function. One global threshold cuts bright objects wide and dim ones narrow."""

    share: float
    radius: tuple[float, ...]  # of a typical object, in pixels along Z, Y and X
    dark: bool

    def _box(self, times: float) -> Halo:
        return tuple(round(times * r) for r in self.radius)

    @property
    def halo(self) -> Halo:
        """How far beyond a block it looks."""
        return self._box(2)

    def __call__(
        self, _: Block, mask: Array, values: Array, valid: Array | None, saturated: Array | None
    ) -> Array:
        """Return the new mask."""
        valid, mask = usable(values, valid), mask != 0
        signal = values.astype(filters.real_dtype(values.dtype)) * (-1 if self.dark else 1)
        level = filters.mean(signal, both(valid, mask), self._box(1))
        ground = filters.mean(signal, both(valid, ~mask), self._box(2))
        redrawn: Array = signal > ground + self.share * (level - ground)
        if valid is not None:
            redrawn &= valid
        settled = np.isnan(ground) if saturated is None else np.isnan(ground) | saturated
        return np.where(settled, mask, redrawn)
