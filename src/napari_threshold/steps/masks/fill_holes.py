"""Fill the holes in objects."""

from typing import Literal

import numpy as np

from ...core.arrays import AnyArray, both
from ...image.grid import Grid
from ...objects.components import Components
from ..kinds import MaskEdit, Thresholded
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

    def extent_ndim(self, grid: Grid) -> int:
        if self.holes_in == "plane":
            return 2
        return grid.ndim

    def apply(self, mask: AnyArray, source: Thresholded) -> AnyArray:
        background = ~mask
        if self.holes_in == "plane":  # as if each plane were a frame
            background = background.reshape((-1, 1, *mask.shape[2:]))
        gaps = Components(background, diagonals=False)
        is_hole = ~(gaps.inventory.on_side | gaps.inventory.on_end)
        if self.max_hole is not None:
            pixel_extent = source.grid.pixel_extent(self.extent_ndim(source.grid))
            is_hole &= at_most(gaps.inventory.sizes * pixel_extent, self.max_hole)

        channel = source.channel
        holes = both(gaps.paint(is_hole, bool).reshape(mask.shape), channel.valid)
        if channel.values.dtype.kind == "f":
            holes = both(holes, np.isfinite(channel.values))
        return mask | holes

    def describe(self, unit: str) -> str:
        holes = "holes"
        if self.max_hole is not None:
            holes += f" of up to {self.max_hole:g} {extent_unit(unit)}"
        if self.holes_in == "plane":
            return f"{holes} were filled plane by plane"
        return f"{holes} were filled"
