"""Turn texture into brightness."""

from typing import Self

import numpy as np

from ...core import windows
from ...core.arrays import Array
from ...core.blocks import Halo
from ...core.notes import ThresholdError
from ...image.grid import Grid
from ...image.pixels import Channel, Pixels
from ..kinds import Filter
from ..settings import MAX_SIZE, Dimension, setting


class Texture(Filter):
    """Replace each pixel by the standard deviation over the mean of the box around it.

    The ratio depends neither on the gain nor on how evenly the field is lit. The mean counts
    without its sign, and as no less than the deviation, so the result lies between 0 and 1.
    Textured is bright, whichever side is the foreground.
    """

    order = 15  # before Background, which would take away the mean

    texture: float | None = setting(
        None,
        "Texture radius",
        "Make textured areas bright and smooth ones dark, for cells without a stain. Choose about "
        "the width of the finest detail in the cells.",
        dimension=Dimension.LENGTH,
        is_radius=True,
        gt=0,
        le=MAX_SIZE,
    )
    texture_floor: float | None = setting(
        None,
        "Least brightness",
        "Count darker areas as this bright, so that the noise of a black background is not taken "
        "for texture.",
        detail=True,
        gt=0,
    )

    def fitted(self, raw: Channel, grid: Grid) -> Self:
        if not any(self.halo(grid)) and max(grid.shape[1:]) > 1:
            raise ThresholdError(
                "prepare.texture is less than a pixel, and one pixel has no texture."
            )
        return self

    def halo(self, grid: Grid) -> Halo:
        return grid.radius(self.texture or 0)

    def apply(self, pixels: Pixels, grid: Grid) -> Array:
        floor = self.texture_floor or np.finfo(float).tiny  # black is smooth, and not 0 / 0

        def keep_ratio(means: Array, deviations: Array, rows: Array) -> None:
            brightness = np.maximum(abs(means), deviations)
            rows[...] = deviations / np.maximum(brightness, floor, out=brightness)

        values = pixels.values
        out = np.empty(values.shape, self.dtype(values.dtype))
        windows.each_strip(windows.moments, values, pixels.valid, self.halo(grid), keep_ratio, out)
        return out

    def effect(self) -> str:
        return "texture"

    def describe(self, unit: str) -> str:
        details = f"radius {self.texture:g} {unit}"
        if self.texture_floor is not None:
            details += f", the mean taken as at least {self.texture_floor:g}"
        return f"filtered for texture (local standard deviation over local mean, {details})"
