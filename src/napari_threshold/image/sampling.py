"""A part of an image that is small enough to try many recipes on."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from ..core.arrays import AnyArray, both, usable
from .boxes import Box, fitting_sides
from .canonical import CanonicalImage

SAMPLE_PIXELS = 1 << 21
_QUARTERS = (0.25, 0.75)  # of the image's sides
_EVERY = 7  # of the pixels, one in this many tells the contrast


class Sampled(NamedTuple):
    """A part of an image, and where it lies."""

    image: CanonicalImage
    box: Box


def sampled(image: CanonicalImage, pixels: int = SAMPLE_PIXELS) -> Sampled:
    """Return a box of one frame, in memory: of a few fixed places, the one with most contrast."""
    sides = (1, *fitting_sides(image.frame_shape, pixels))
    if math.prod(sides) == math.prod(image.shape):
        entire = Box.entire(image.shape)
        return Sampled(image.crop(entire), entire)
    boxes: list[Box] = []
    for centre in _places(image):
        box = Box.around(centre, sides, image.shape)
        if box not in boxes:
            boxes.append(box)
    parts = (Sampled(image.crop(box), box) for box in boxes)
    return max(parts, key=lambda part: _contrast(part.image))


def sample(image: CanonicalImage) -> CanonicalImage:
    """Return the part that `sampled` chooses."""
    return sampled(image).image


def _places(image: CanonicalImage) -> list[tuple[float, ...]]:
    """Return the very middle, the quarters of the first frame, and the middle of the regions."""
    frames, depth, height, width = image.shape
    places: list[tuple[float, ...]] = [(frames / 2, depth / 2, height / 2, width / 2)]
    for down, across in product(_QUARTERS, _QUARTERS):
        places.append((0, depth / 2, down * height, across * width))
    if image.regions is not None:
        places.append(tuple(index + 0.5 for index in middle_pixel(image.regions != 0)))
    return places


def middle_pixel(marked: AnyArray) -> list[int]:
    """Return the position of a marked pixel that has about half of the others on each side."""
    position = []
    while marked.ndim > 0:
        other_axes = tuple(range(1, marked.ndim))
        profile = np.asarray(marked.sum(axis=other_axes))
        position.append(int(np.searchsorted(np.cumsum(profile), profile.sum() / 2)))
        marked = marked[position[-1]]
    return position


def _contrast(image: CanonicalImage) -> float:
    data = np.asarray(image.data)
    counted = both(usable(data, None), image.valid)
    if image.regions is not None:
        counted = both(counted, np.broadcast_to(image.regions[:, np.newaxis] != 0, data.shape))
    if counted is not None:
        data = data[counted]
    values = data.ravel()[::_EVERY].astype(float)
    if len(values) == 0:
        return -1
    return float(abs(values - np.median(values)).sum())
