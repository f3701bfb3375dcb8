"""Smooth against noise."""

import math
from typing import Any, Literal, Self

import numpy as np

from ...core.arrays import Array
from ...core.blocks import Halo
from ...core.filters import box
from ...core.filters.gaussian import gaussian, gaussian_reach
from ...core.filters.median import median
from ...core.notes import Note, ThresholdError
from ...image.canonical import CanonicalImage
from ...image.grid import Grid
from ...image.pixels import Channel, Pixels
from ..kinds import Filter
from ..settings import MAX_SIZE, Dimension, setting
from ..step import no_effect

MAX_MEDIAN = 4096  # pixels in the box
MAX_SIGMA = 256  # pixels
_LEAST_SIGMA = 0.25  # pixels; below it, a neighbour weighs less than one part in 3,000


class Smooth(Filter):
    """Replace each pixel by a mean or the median of those around it."""

    order = 10

    smooth: Literal["none", "mean", "gaussian", "median"] = setting(
        "none", "Smooth", "A filter against noise. The median also removes hot pixels."
    )
    size: float = setting(
        1.0,
        "Size",
        "The filter's radius, or the Gaussian's sigma.",
        dimension=Dimension.LENGTH,
        is_radius=True,
        detail=True,
        gt=0,
        le=MAX_SIZE,
    )

    def fitted(self, raw: Channel, grid: Grid) -> Self:
        box_pixels = math.prod(2 * radius + 1 for radius in grid.radius(self.size))
        if self.smooth == "median" and box_pixels > MAX_MEDIAN:
            raise ThresholdError(
                f"prepare.size gives a median of more than {MAX_MEDIAN:,} pixels. "
                "Choose a smaller size, or the mean."
            )
        if self.smooth == "gaussian" and max(grid.reach(self.size)) > MAX_SIGMA:
            raise ThresholdError(f"prepare.size is above {MAX_SIGMA} pixels. Use the mean instead.")
        return self

    def halo(self, grid: Grid) -> Halo:
        if self.smooth == "gaussian":
            return gaussian_reach(grid.reach(self.size))
        return grid.radius(self.size)

    def dtype(self, given: np.dtype[Any]) -> np.dtype[Any]:
        if self.smooth == "median":  # one of the image's own values
            return given
        return super().dtype(given)

    def apply(self, pixels: Pixels, grid: Grid) -> Array:
        if self.smooth == "gaussian":
            return gaussian(pixels.values, pixels.valid, grid.reach(self.size))
        if self.smooth == "mean":
            return box.mean(pixels.values, pixels.valid, grid.radius(self.size))
        return median(pixels.values, pixels.valid, grid.radius(self.size))

    def notes(self, image: CanonicalImage, grid: Grid) -> tuple[Note, ...]:
        if self.smooth == "gaussian":
            reaches_neighbours = max(grid.reach(self.size)) >= _LEAST_SIGMA
        else:
            reaches_neighbours = any(grid.radius(self.size))
        if reaches_neighbours or max(grid.shape) == 1:
            return ()
        message = (
            f"The {self.smooth} filter does nothing: its size, {self.size:g} {grid.unit}, "
            "does not reach the next pixel."
        )
        return (no_effect(message, "Choose a larger size, or no smoothing."),)

    def effect(self) -> str:
        return "smoothed"

    def describe(self, unit: str) -> str:
        if self.smooth == "gaussian":
            return f"smoothed with a Gaussian (σ = {self.size:g} {unit})"
        return f"smoothed with a {self.smooth} filter (radius {self.size:g} {unit})"
