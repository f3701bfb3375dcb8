"""Bring out lines and tubes."""

from typing import Self

import numpy as np

from ...core.arrays import Array
from ...core.blocks import Halo
from ...core.filters.curvature import curvature_reach, curvatures
from ...core.notes import Note, ThresholdError
from ...image.canonical import CanonicalImage
from ...image.grid import Grid
from ...image.pixels import Channel, Pixels
from ..kinds import Filter
from ..settings import MAX_SIZE, Dimension, setting
from ..step import no_effect

MAX_WIDTH = 256  # pixels
SIGMA_PER_WIDTH = 0.6  # a Gaussian line responds most at this share of its width at half height
_WEIGHT = 4  # such a line curves by 0.38 of its height, and so comes out 2.5 times as bright
_LEAST_WIDTH = 0.5  # pixels; below it, a line of one pixel gains little


class Ridges(Filter):
    """Add to each pixel how sharply the intensity falls away on both sides of it.

    In a plane that is the Hessian's stronger downward curvature. In a volume it is the geometric
    mean of the two stronger ones (Sato et al. 1998), which is high in tubes and not in sheets.
    The curvature is an intensity, so one weight suits every image. The image itself stays in the
    sum, which keeps cell bodies and wider vessels solid. Dark lines become darker.
    """

    order = 35  # after Background, whose box would take the added height for background
    working_bytes = 24

    ridges: float | None = setting(
        None,
        "Filament width",
        "Make lines of about this width, or tubes in a stack, stand out from haze and from each "
        "other.",
        dimension=Dimension.LENGTH,
        gt=0,
        le=MAX_SIZE,
    )

    def _sigmas(self, grid: Grid) -> tuple[float, ...]:
        return grid.reach(SIGMA_PER_WIDTH * (self.ridges or 0))

    def fitted(self, raw: Channel, grid: Grid) -> Self:
        if max(grid.reach(self.ridges or 0)) > MAX_WIDTH:
            raise ThresholdError(
                f"prepare.ridges is above {MAX_WIDTH} pixels. Give the width of one filament."
            )
        return self

    def halo(self, grid: Grid) -> Halo:
        return curvature_reach(self._sigmas(grid))

    def apply(self, pixels: Pixels, grid: Grid) -> Array:
        values = pixels.values.astype(self.dtype(pixels.values.dtype), copy=False)
        if pixels.dark:
            return np.asarray(values - _WEIGHT * self._strength(-values, pixels.valid, grid))
        return np.asarray(values + _WEIGHT * self._strength(values, pixels.valid, grid))

    def _strength(self, values: Array, valid: Array | None, grid: Grid) -> Array:
        """Return the downward curvature across bright lines or tubes, and 0 elsewhere."""
        across = curvatures(values, valid, self._sigmas(grid))[:-1]  # the last runs along them
        np.negative(across, out=across)
        np.maximum(across, 0, out=across)
        if len(across) == 1:
            return np.asarray(across[0])
        np.sqrt(across, out=across)
        return np.asarray(across[0] * across[1])

    def notes(self, image: CanonicalImage, grid: Grid) -> tuple[Note, ...]:
        if max(grid.reach(self.ridges or 0)) >= _LEAST_WIDTH or max(grid.shape) == 1:
            return ()
        message = (
            f"The ridge filter does next to nothing: its width, {self.ridges:g} {grid.unit}, "
            "is under half a pixel."
        )
        return (no_effect(message, "Give the width of one filament, in the recipe's unit."),)

    def effect(self) -> str:
        return "ridge filter"

    def describe(self, unit: str) -> str:
        return (
            f"ridge-enhanced by adding the Hessian's curvature (line width {self.ridges:g} {unit})"
        )
