"""A small picture of a plane with its objects drawn on it."""

import math

import numpy as np

from ..core.arrays import Array

_ORANGE = (255, 170, 0)
_FILL_OPACITY = 0.6
_CLIPPED = 0.002  # of the pixels at each end, so that a hot pixel does not darken the rest
_GAMMA = 0.8  # lifts dim objects into view


def outlined(
    values: Array, labels: Array, side: int, fill: bool = False, spots: bool = False
) -> Array:
    """Return a plane as RGB of at most `side` pixels, with its labels outlined or filled.

    Labels that are `spots` are all drawn, even those smaller than a pixel of the picture.
    """
    step = math.ceil(max(values.shape) / side)
    grey = np.nan_to_num(values[::step, ::step].astype(float))
    if spots:
        for axis, length in enumerate(labels.shape):
            labels = np.maximum.reduceat(labels, np.arange(0, length, step), axis)
    else:
        labels = labels[::step, ::step]
    low, high = np.quantile(grey, [_CLIPPED, 1 - _CLIPPED])
    grey = (grey.clip(low, high) - low) / (high - low or 1)
    picture = np.repeat(255 * grey[..., np.newaxis] ** _GAMMA, len(_ORANGE), axis=-1)

    if fill:
        inside = labels != 0
        picture[inside] += _FILL_OPACITY * (_ORANGE - picture[inside])
    else:
        picture[_outlines(labels)] = _ORANGE
    return picture.astype(np.uint8)


def _outlines(labels: Array) -> Array:
    padded = np.pad(labels, 1, "edge")
    above = padded[:-2, 1:-1]
    below = padded[2:, 1:-1]
    left = padded[1:-1, :-2]
    right = padded[1:-1, 2:]
    on_an_edge = (above != labels) | (below != labels) | (left != labels) | (right != labels)
    return np.asarray(on_an_edge & (labels != 0))
