"""Drawn outlines as a label image of regions."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Array


def rasterise(polygons: Sequence[Array], shape: tuple[int, ...]) -> Array:
    """Label the pixels whose centres lie in each polygon, from 1; later ones lie on top.

    scikit-image tests every pixel against every edge, which takes seconds for a large outline.
    """
    regions = np.zeros(shape, np.min_scalar_type(len(polygons)))
    for number, polygon in enumerate(polygons, 1):
        (y0, x0), (y1, x1) = polygon.T, np.roll(polygon, 1, axis=0).T
        for y in range(max(int(np.ceil(y0.min())), 0), min(int(np.ceil(y0.max())), shape[0])):
            cut = (y0 <= y) != (y1 <= y)
            crossings = x0[cut] + (y - y0[cut]) / (y1[cut] - y0[cut]) * (x1[cut] - x0[cut])
            for start, stop in np.ceil(np.sort(crossings)).clip(0).astype(int).reshape(-1, 2):
                regions[y, start:stop] = number
    return regions
