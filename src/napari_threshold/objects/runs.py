"""Neighbours in a label image mostly agree, so it has far fewer runs than pixels to sort."""

import numpy as np

from ..core.arrays import Array


def runs_of(*images: Array) -> tuple[Array, Array]:
    """Return the flat start and the length of each run in which none of the images changes."""
    size = images[0].size
    is_start = np.zeros(size, bool)
    is_start[:1] = True
    for image in images:
        flat = image.ravel()
        is_start[1:] |= flat[1:] != flat[:-1]
    starts = np.flatnonzero(is_start)
    return starts, np.diff(starts, append=size)
