"""The geometry of a frame, which turns a recipe's sizes into pixels."""

import math
from dataclasses import dataclass

from ..core.notes import ThresholdError
from ..core.units import PIXELS, micrometres


@dataclass(frozen=True)
class Grid:
    """The pixels of one frame, as a recipe measures them.

    Attributes
    ----------
    shape : tuple of int
        The frame's ZYX shape.
    scale : tuple of float
        A pixel's ZYX size in `scale_unit`.
    scale_unit : str
        The unit of the image's calibration.
    unit : str
        The unit of the recipe's sizes. In "px", a length counts pixel widths.
    planar : bool
        Whether each plane is filtered by itself.
    """

    shape: tuple[int, ...]
    scale: tuple[float, ...]
    scale_unit: str
    unit: str = PIXELS
    planar: bool = False

    @property
    def ndim(self) -> int:
        """The number of dimensions that objects have."""
        if self.shape[0] > 1:
            return 3
        return 2

    @property
    def aspect(self) -> tuple[float, ...]:
        """A pixel's ZYX size in pixel widths."""
        width = self.scale[-1]
        return tuple(side / width for side in self.scale)

    def pixel_size(self) -> tuple[float, ...]:
        """Return a pixel's ZYX size in `unit`, or refuse if the image is not calibrated."""
        if self.unit == PIXELS:
            return self.aspect
        image_unit = micrometres(1, self.scale_unit)
        recipe_unit = micrometres(1, self.unit)
        if image_unit is None or recipe_unit is None:
            raise ThresholdError(
                f"The recipe's sizes are in {self.unit}, but the image is not calibrated. "
                "Give its pixel size and unit, or set the recipe's unit to px."
            )
        return tuple(side * image_unit / recipe_unit for side in self.scale)

    def pixel_extent(self, ndim: int | None = None) -> float:
        """Return a pixel's area, or in 3-D its volume, in `unit`. In "px" it counts as one."""
        if self.unit == PIXELS:
            return 1
        return math.prod(self.pixel_size()[-(ndim or self.ndim) :])

    def reach(self, length: float) -> tuple[float, ...]:
        """Return a length in pixels along Z, Y and X. It ends where the frame does."""
        depth, height, width = self.shape
        if self.planar:
            depth = 1
        reach: list[float] = []
        for side, pixels in zip(self.pixel_size(), (depth, height, width), strict=True):
            if pixels > 1:
                reach.append(min(length / side, pixels))
            else:
                reach.append(0)
        return tuple(reach)

    def radius(self, length: float) -> tuple[int, ...]:
        """Return `reach` in whole pixels."""
        return tuple(math.floor(reach + 0.5) for reach in self.reach(length))
