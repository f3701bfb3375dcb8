"""Drawn outlines as a label image of regions."""

import math
from collections.abc import Sequence

import numpy as np

from ..core.arrays import Array


def rasterise(polygons: Sequence[Array], shape: tuple[int, ...]) -> Array:
    """Label the pixels whose centres lie in each YX polygon, from 1. Later ones lie on top.

    It fills row by row. scikit-image tests every pixel against every edge, which takes seconds
    for a large outline.
    """
    regions = np.zeros(shape, np.min_scalar_type(len(polygons)))
    for label, polygon in enumerate(polygons, start=1):
        from_y, from_x = polygon.T
        to_y, to_x = np.roll(polygon, 1, axis=0).T
        first_row = max(math.ceil(from_y.min()), 0)
        end_row = min(math.ceil(from_y.max()), len(regions))
        for y in range(first_row, end_row):
            crossed = (from_y <= y) != (to_y <= y)
            along_edge = (y - from_y[crossed]) / (to_y[crossed] - from_y[crossed])
            crossings = from_x[crossed] + along_edge * (to_x[crossed] - from_x[crossed])
            columns = np.ceil(np.sort(crossings)).clip(0).astype(int)
            for start, stop in columns.reshape(-1, 2):  # the row goes in and out by turns
                regions[y, start:stop] = label
    return regions
