"""The shapes of cells that spread on a dish until they meet."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array

_LOBES = (2, 3, 4, 5)  # the waves around an outline
_WAVINESS = 0.3  # of the radius, over the number of lobes
_LEAST_DISTANCE = 1.5  # radii between centres


class SpreadCells(NamedTuple):
    """Labels, and how far each pixel is on the way from its cell's centre (0) to its rim (1)."""

    labels: Array
    outwards: Array


def spread_cells(room: Array, radius: float, count: int, seed: int = 1) -> SpreadCells:
    """Return up to `count` lobed cells of about this radius, whose centres lie in a YX mask."""
    rng = np.random.default_rng(seed)
    y, x = np.mgrid[: room.shape[0], : room.shape[1]]
    labels = np.zeros(room.shape, np.int32)
    outwards = np.ones(room.shape, np.float32)
    centres = np.empty((0, 2))
    for centre in rng.choice(np.argwhere(room), 20 * count):
        if len(centres) == count:
            break
        if (np.linalg.norm(centres - centre, axis=1) < _LEAST_DISTANCE * radius).any():
            continue
        centres = np.vstack([centres, centre])

        near = tuple(slice(max(round(at - 2 * radius), 0), round(at + 2 * radius)) for at in centre)
        down = y[near] - centre[0]
        across = x[near] - centre[1]
        angle = np.arctan2(down, across)
        rim = np.full(angle.shape, rng.uniform(0.85, 1.15))
        for lobes in _LOBES:
            rim += _WAVINESS / lobes * np.cos(lobes * angle + rng.uniform(0, 2 * np.pi))
        own = np.hypot(down, across) / (radius * rim)
        labels[near][own < outwards[near]] = len(centres)
        outwards[near] = np.minimum(own, outwards[near])
    return SpreadCells(labels, outwards)
