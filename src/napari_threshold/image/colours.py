"""A fair sample of an RGB picture's colours."""

import math

import numpy as np

from ..core.arrays import Array
from ..core.blocks import compute
from .boxes import fitting_sides
from .canonical import CanonicalImage

_MOST_PIXELS = 1 << 16


def some_colours(image: CanonicalImage) -> Array:
    """Return red, green and blue, as three rows, on a lattice of the pixels that take part."""
    strides = _strides(image.shape)
    frames, *space = (slice(stride // 2, None, stride) for stride in strides)
    every_channel = (frames, slice(None), *space)

    colours = np.moveaxis(compute(image.data[every_channel]), 1, 0).astype(float)
    counted = np.isfinite(colours).all(axis=0)
    if image.valid is not None:
        counted &= compute(image.valid[every_channel]).all(axis=1)
    if image.regions is not None:
        counted &= compute(image.regions[frames, *space]) != 0
    return np.asarray(colours[:, counted])


def _strides(shape: tuple[int, ...]) -> list[int]:
    sides = fitting_sides(shape, _MOST_PIXELS)
    return [math.ceil(length / side) for length, side in zip(shape, sides, strict=True)]
