"""Fill the holes in objects."""

from functools import partial
from typing import Literal

import numpy as np

from ...core.arrays import AnyArray, both
from ...core.blocks import map_blocks
from ...image.grid import Grid
from ...objects.basins import splitting_halo
from ...objects.components import Components
from ...objects.gaps import gaps_among
from ..kinds import MaskContext, MaskEdit
from ..settings import Dimension, setting
from ..size_limits import at_most
from ..step import extent_unit


class FillHoles(MaskEdit):
    """Add the parts of the background that do not reach the border. Excluded pixels stay out."""

    section = "objects"
    order = 30

    fill_holes: bool = setting(False, "Fill holes", "Fill background that an object encloses.")
    max_hole: float | None = setting(
        None, "Max hole", "Leave larger holes open.", dimension=Dimension.EXTENT, detail=True, gt=0
    )
    holes_in: Literal["volume", "plane"] = setting(
        "volume",
        "Holes in",
        "In a stack, whether a hole must be enclosed on every side, or only within its plane. "
        "In a plane, its size is an area.",
        detail=True,
        stacks_only=True,
    )
    gap_between: float | None = setting(
        None,
        "Keep gaps between",
        "Leave a hole open if three or more objects of at least this size surround it.",
        dimension=Dimension.EXTENT,
        detail=True,
        gt=0,
    )

    def extent_ndim(self, grid: Grid) -> int:
        if self.holes_in == "plane":
            return 2
        return grid.ndim

    def apply(self, mask: AnyArray, context: MaskContext) -> AnyArray:
        if self.holes_in == "plane":  # as if each plane were a frame
            planes = mask.reshape((-1, 1, *mask.shape[2:]))
            holes = self._holes(planes, context.grid).reshape(mask.shape)
        else:
            holes = self._holes(mask, context.grid)

        channel = context.channel
        holes = both(holes, channel.valid)
        if channel.values.dtype.kind == "f":
            holes = both(holes, np.isfinite(channel.values))
        return mask | holes

    def _holes(self, mask: AnyArray, grid: Grid) -> AnyArray:
        background = Components(~mask, diagonals=False)
        parts = background.inventory
        is_hole = ~(parts.on_side | parts.on_end)
        if self.max_hole is not None:
            is_hole &= at_most(parts.sizes * self._pixel_extent(grid), self.max_hole)
        holes = background.paint(is_hole, bool)
        if self.gap_between is None or not is_hole.any():
            return holes

        least_pixels = self.gap_between / self._pixel_extent(grid)
        find_gaps = partial(gaps_among, aspect=grid.aspect, least_pixels=least_pixels)
        gaps = map_blocks(find_gaps, [mask, holes], bool, splitting_halo(grid.aspect))
        return both(holes, ~gaps)

    def _pixel_extent(self, grid: Grid) -> float:
        return grid.pixel_extent(self.extent_ndim(grid))

    def describe(self, unit: str) -> str:
        clause = "holes"
        if self.max_hole is not None:
            clause += f" of up to {self.max_hole:g} {extent_unit(unit)}"
        clause += " were filled"
        if self.holes_in == "plane":
            clause += " plane by plane"
        if self.gap_between is not None:
            clause += f" (but for gaps among objects of at least {self.gap_between:g})"
        return clause
