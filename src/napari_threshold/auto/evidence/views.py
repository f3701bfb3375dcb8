"""A sample as the one plane in which its shapes are judged."""

import numpy as np

from ...core.arrays import Array
from ...core.filters.median import median
from ...image.canonical import CanonicalImage
from ...recipe.plan import plan_of
from ...recipe.recipe import Recipe
from .plane import busiest_plane
from .smoothed import smoothed

_FAR_OUT = 8  # times the usual distance of a pixel from the median around it


def section(sample: CanonicalImage, base: Recipe) -> Array:
    """Return the busiest plane, with bright objects, and NaN where pixels do not count."""
    return projection(busiest_plane(sample, plan_of(base).channel), base)


def projection(sample: CanonicalImage, base: Recipe) -> Array:
    """Return the same for the brightest along Z. It lies between -1 and 1, and 0 is no light."""
    pixels = smoothed(sample, plan_of(base).channel, 0)
    values = pixels.values
    if pixels.valid is not None:
        values = np.where(pixels.valid, values, np.nan)
    if base.region.ignore_zeros:
        values = np.where(values == 0, np.nan, values)
    if base.foreground == "dark":
        values = -values
    plane = np.fmax.reduce(values, axis=0, keepdims=True)
    if base.prepare.smooth == "median":
        plane = _without_hot_pixels(plane)

    largest = np.fmax.reduce(abs(plane), axis=None)
    if largest > 0:
        plane = plane / largest
    return np.asarray(plane[0], np.float32)


def _without_hot_pixels(plane: Array) -> Array:
    """Replace only the outliers by the median, so that the noise can still be measured."""
    counted = np.isfinite(plane)
    if not counted.any():
        return plane
    around = median(plane, counted, (0, 1, 1))
    distance = abs(plane - around)
    return np.where(distance > _FAR_OUT * np.median(distance[counted]), around, plane)
