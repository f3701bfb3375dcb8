"""Grow seeds: each pixel goes to the nearest one."""

import math
import operator
from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import AnyArray, Array, is_lazy
from ..core.blocks import Block, Halo, map_blocks, reduce_blocks
from ..core.memory import require
from ..image.grid import Grid
from .geodesic import nearest_seeds_through, sphere_of_influence
from .nearest import nearest_seeds

_ROUNDING = 1e-6  # so that three pixels of 0.1 µm are within 0.3 µm
_FIRST_SIGHT = 64  # pixels; more than most cells reach beyond their nucleus
_BYTES_PER_PIXEL = 24


def grow(
    seeds: AnyArray,
    mask: AnyArray | None,
    grid: Grid,
    reach: float | None,
    regions: AnyArray | None = None,
) -> AnyArray:
    """Give each pixel the label of the nearest seed. Chunks give the same as a whole image.

    Parameters
    ----------
    seeds : array
        TZYX labels. Their own pixels always stay theirs.
    mask : array or None
        The pixels to give away, and through which distances are measured. Without it, all pixels
        are, in a straight line.
    grid : Grid
        The size of the pixels.
    reach : float or None
        How far a seed grows at most, in the grid's unit.
    regions : array, optional
        Labels, which the growth through a mask does not leave.
    """
    if reach is None:
        reach = math.inf
    else:
        reach = reach / grid.pixel_size()[-1] * (1 + _ROUNDING)
    growth = _Growth(grid.shape, grid.aspect, reach, through_mask=mask is not None)
    arrays = [seeds, mask, regions]
    if any(map(is_lazy, arrays)):
        growth = _within_sight(growth, arrays)
    return map_blocks(growth.grow_block, arrays, np.int32, growth.halo)


@dataclass(frozen=True)
class _Growth:
    """How the blocks of one image are grown. Lengths are in pixel widths."""

    frame_shape: tuple[int, ...]
    sides: tuple[float, ...]
    reach: float
    through_mask: bool

    @property
    def halo(self) -> Halo:
        influence = self.reach
        if self.through_mask:
            influence = sphere_of_influence(self.reach)
        return tuple(
            math.ceil(min(influence / side + 1, length - 1))
            for side, length in zip(self.sides, self.frame_shape, strict=True)
        )

    @property
    def longest_step(self) -> float:
        axes = zip(self.sides, self.frame_shape, strict=True)
        return math.hypot(*(side for side, length in axes if length > 1))

    @property
    def sees_whole_frame(self) -> bool:
        return self.halo == tuple(length - 1 for length in self.frame_shape)

    def grow_block(
        self, _: Block, seeds: Array, mask: Array | None, regions: Array | None
    ) -> Array:
        if not seeds.any():
            return seeds
        require(
            seeds.size * _BYTES_PER_PIXEL,
            "Growing the objects this far",
            "Open the image in chunks, and give a short reach.",
        )
        if mask is None:
            return nearest_seeds(seeds, self.sides, self.reach)
        return nearest_seeds_through(seeds, mask, regions, self.sides, self.reach)


def _within_sight(growth: _Growth, arrays: list[AnyArray | None]) -> _Growth:
    """Return a growth with the same result and, if the objects allow it, a shorter halo."""
    sight = _FIRST_SIGHT
    while 2 * sight < growth.reach:
        shorter = replace(growth, reach=sight)
        if shorter.sees_whole_frame:
            break
        if not _is_cut_short(shorter, arrays):
            return shorter
        sight *= 3
    return growth


def _is_cut_short(growth: _Growth, arrays: list[AnyArray | None]) -> bool:
    """Tell whether a longer reach would label more pixels. If not, it would change none."""
    longer = replace(growth, reach=growth.reach + 2 * growth.longest_step)

    def differs(block: Block, *pixels: Array) -> bool:
        near = growth.grow_block(block, *pixels)
        far = longer.grow_block(block, *pixels)
        return not np.array_equal(near[block.core], far[block.core])

    return bool(reduce_blocks(differs, operator.or_, arrays, longer.halo))
