"""Subtract an uneven background."""

from typing import Self

import numpy as np

from ...core.arrays import Array
from ...core.blocks import Halo
from ...core.filters import box, extremes
from ...core.notes import ThresholdError
from ...image.grid import Grid
from ...image.pixels import Channel, Pixels
from ..kinds import Filter
from ..settings import MAX_SIZE, Dimension, setting

_BOX_FILTERS = 3  # one after another, so that their reaches add up


class Background(Filter):
    """Subtract the opening by a box, which holds only what is wider than the box.

    For dark objects it is the closing, and they become negative.
    """

    order = 20

    background: float | None = setting(
        None,
        "Background radius",
        "Subtract the background: whatever is wider than this radius. Choose it larger than "
        "the objects.",
        dimension=Dimension.LENGTH,
        is_radius=True,
        gt=0,
        le=MAX_SIZE,
    )

    def _radius(self, grid: Grid) -> tuple[int, ...]:
        return grid.radius(self.background or 0)

    def fitted(self, raw: Channel, grid: Grid) -> Self:
        if not any(self._radius(grid)) and max(grid.shape[1:]) > 1:
            raise ThresholdError(
                "prepare.background is less than a pixel, so nothing would be left."
            )
        return self

    def halo(self, grid: Grid) -> Halo:
        return tuple(_BOX_FILTERS * radius for radius in self._radius(grid))

    def apply(self, pixels: Pixels, grid: Grid) -> Array:
        radius = self._radius(grid)
        valid = pixels.valid
        dtype = self.dtype(pixels.values.dtype)
        if not any(radius):  # an image of one pixel
            return pixels.values.astype(dtype)
        values = pixels.values
        if pixels.dark:
            background = extremes.minimum(extremes.maximum(values, valid, radius), valid, radius)
        else:
            background = extremes.maximum(extremes.minimum(values, valid, radius), valid, radius)
        background = box.mean(background, valid, radius)  # hides the corners of the boxes
        return np.asarray(np.subtract(values, background, out=background, dtype=background.dtype))

    def effect(self) -> str:
        return "background removed"

    def describe(self, unit: str) -> str:
        return f"background-corrected by a smoothed top-hat (radius {self.background:g} {unit})"
