"""Grow or shrink the mask."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.arrays import AnyArray, Array, both
from ...core.notes import Note
from ...image.canonical import CanonicalImage
from ...image.grid import Grid
from ...image.pixels import Pixels
from ...objects.distance import distance
from ..kinds import MaskContext, MaskEdit
from ..settings import MAX_SIZE, Dimension, setting
from ..step import no_effect

_ROUNDING = 1 + 1e-6  # distances are float32, and a pixel at exactly the distance is within it


class Grow(MaskEdit):
    """Move the mask's outline by a Euclidean distance: a dilation or an erosion by a ball.

    What lies beyond the border, or under excluded pixels, is unknown. So the mask neither shrinks
    from there nor grows into it.
    """

    section = "objects"
    order = 40  # after FillHoles, or shrinking would widen every hole
    can_remove_all = True
    stored_bytes = 1
    working_bytes = 6

    grow: float | None = setting(
        None,
        "Grow or shrink",
        "Move the outline outward by this distance, or inward if it is negative. Objects that "
        "come to touch are joined.",
        dimension=Dimension.LENGTH,
        is_radius=True,
        ge=-MAX_SIZE,
        le=MAX_SIZE,
    )

    def is_on(self) -> bool:
        return bool(self.grow)  # a distance of 0 is off too

    @property
    def _length(self) -> float:
        return abs(self.grow or 0) * _ROUNDING

    @property
    def _shrinks(self) -> bool:
        return (self.grow or 0) < 0

    def _halo(self, grid: Grid) -> tuple[int, ...]:
        return tuple(math.floor(reach) for reach in grid.reach(self._length))

    def apply(self, mask: AnyArray, context: MaskContext) -> AnyArray:
        channel = replace(context.channel, mask=mask, regions=None)
        return channel.map(
            partial(self._move_outline, context.grid), bool, self._halo(context.grid)
        )

    def _move_outline(self, grid: Grid, pixels: Pixels) -> Array:
        mask = np.asarray(pixels.mask, bool)
        known = pixels.usable()
        if known is not None and pixels.saturated is not None:
            known = known | pixels.saturated
        background = np.asarray(both(known, ~mask))
        if self._shrinks:
            return np.asarray(mask & ~self._near(background, grid))
        return np.asarray(mask | (background & self._near(mask, grid)))

    def _near(self, marked: Array, grid: Grid) -> Array:
        """Tell which pixels are within the distance of a marked one."""
        parts = [slice(None)]
        if grid.planar:
            parts = [slice(z, z + 1) for z in range(len(marked))]
        pixel_widths = self._length / grid.pixel_size()[-1]
        near = np.zeros(marked.shape, bool)
        for part in parts:
            if marked[part].any():
                near[part] = distance(~marked[part], grid.aspect) <= pixel_widths
        return near

    def notes(self, image: CanonicalImage, grid: Grid) -> tuple[Note, ...]:
        if any(self._halo(grid)) or max(grid.shape) == 1:
            return ()
        message = (
            f"Growing or shrinking does nothing: {abs(self.grow or 0):g} {grid.unit} does not "
            "reach the next pixel."
        )
        return (no_effect(message, "Choose a larger distance, or none."),)

    def remedy_for_removing_all(self, grid: Grid) -> str:
        return "If the field is not blank, shrink by less than half the objects' width."

    def describe(self, unit: str) -> str:
        if self._shrinks:
            return f"the mask was shrunk by {abs(self.grow or 0):g} {unit}"
        return f"the mask was grown by {self.grow:g} {unit}"
