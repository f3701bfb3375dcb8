"""A small picture of a plane with its objects drawn on it."""

import math
from collections.abc import Sequence

import numpy as np

from ..core.arrays import Array
from .outlines import outlines_of

_ORANGE = (255, 170, 0)
_CLIPPED = 0.002  # of the pixels at each end, so that a hot pixel does not darken the rest
_GAMMA = 0.8  # lifts dim objects into view
_SHADES = (255 * np.linspace(0, 1, 4096) ** _GAMMA).astype(np.uint8)


def outlined(values: Array, labels: Array, side: int, spots: bool = False) -> Array:
    """Return a plane as RGB of at most `side` pixels, with its labels outlined.

    Labels that are `spots` are all drawn, even those smaller than a pixel of the picture.
    """
    step = math.ceil(max(values.shape) / side)
    picture = _as_rgb(grey_of(values[::step, ::step]))
    picture[outlines_of(thinned(labels, step, spots)) != 0] = _ORANGE
    return picture


def grey_of(values: Array) -> Array:
    """Return a plane as bytes that span its intensities."""
    grey = values.astype(float)
    if values.dtype.kind == "f":
        grey = np.nan_to_num(grey, copy=False)
    ranked = np.sort(grey, axis=None)  # quicker than np.quantile
    clipped = int(_CLIPPED * len(ranked))
    low = ranked[clipped]
    high = ranked[-1 - clipped]
    shares = (grey.clip(low, high, out=grey) - low) / (high - low or 1)
    places = (shares * (len(_SHADES) - 1)).astype(np.intp)
    return np.asarray(_SHADES.take(places, mode="clip"))


def thinned(labels: Array, step: int, spots: bool) -> Array:
    """Return every `step`-th pixel of a plane's labels. None is lost if they are `spots`."""
    if not spots:
        return labels[::step, ::step].copy()
    for axis, length in enumerate(labels.shape):
        labels = np.maximum.reduceat(labels, np.arange(0, length, step), axis)
    return labels


def classes_outlined(
    grey: Array,
    classes: Array,
    colours: Sequence[Sequence[int]],
    shape: tuple[int, int],
    spots: bool = False,
) -> Array:
    """Return a `grey` plane as RGB of another `shape`, with outlines one pixel wide.

    `colours` are those of the classes 1, 2, ... A class is outlined where it meets a lower one.
    """
    for axis, length in enumerate(shape):
        nearest = np.arange(length) * grey.shape[axis] // length
        grey = grey.take(nearest, axis)
        if spots:
            classes = np.maximum.reduceat(classes, nearest, axis)
        else:
            classes = classes.take(nearest, axis)
    picture = _as_rgb(grey)
    for code, colour in enumerate(colours[: classes.max()], 1):
        picture[outlines_of(classes >= code) & (classes == code)] = colour
    return picture


def _as_rgb(grey: Array) -> Array:
    return np.stack([grey] * len(_ORANGE), axis=-1)
