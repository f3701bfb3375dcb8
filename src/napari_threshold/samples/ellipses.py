"""Ellipses and ellipsoids that do not touch."""

import numpy as np

from ..core.arrays import Array

# In radii. An ellipse is at most 1.2 long, so none touches the border or another.
_MARGIN = 1.3
_LEAST_DISTANCE = 2.8


def ellipses(shape: tuple[int, ...], radii: tuple[float, ...], count: int) -> Array:
    """Return labels of `count` ellipses or ellipsoids of about these radii, which do not touch."""
    rng = np.random.default_rng(1)
    labels = np.zeros(shape, np.int32)
    grid = np.ogrid[tuple(slice(0, n) for n in shape)]
    centres: list[Array] = []
    while len(centres) < count:
        centre = rng.uniform(_MARGIN, np.divide(shape, radii) - _MARGIN)
        if all(np.linalg.norm(centre - other) > _LEAST_DISTANCE for other in centres):
            centres.append(centre)
            *depth, y, x = (g / r - c for g, r, c in zip(grid, radii, centre, strict=True))
            angle, long, short = rng.uniform([0, 0.95, 0.75], [np.pi, 1.2, 1])
            along = y * np.cos(angle) + x * np.sin(angle)
            across = x * np.cos(angle) - y * np.sin(angle)
            reach = sum(z**2 for z in depth) + (along / long) ** 2 + (across / short) ** 2
            labels[reach < 1] = len(centres)
    return labels


def lit(labels: Array, low: float, high: float) -> Array:
    """Give each object a brightness between `low` and `high`."""
    brightness = np.random.default_rng(2).uniform(low, high, labels.max() + 1)
    return np.where(labels > 0, brightness[labels], 0)
