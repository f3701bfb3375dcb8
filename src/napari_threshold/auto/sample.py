"""A part of an image that is small enough to try many recipes on."""

import math

import numpy as np

from ..image.boxes import Box, fitting_sides
from ..image.canonical import CanonicalImage

SAMPLE_PIXELS = 1 << 21
# As shares of T, Z, Y and X: the very middle, and the quarters of the first frame.
_PLACES = (
    (0.5, 0.5, 0.5, 0.5),
    (0, 0.5, 0.25, 0.25),
    (0, 0.5, 0.25, 0.75),
    (0, 0.5, 0.75, 0.25),
    (0, 0.5, 0.75, 0.75),
)
_EVERY = 7  # of the pixels, one in this many tells the contrast


def sample(image: CanonicalImage) -> CanonicalImage:
    """Return a box of one frame, in memory: of a few fixed places, the one with most contrast."""
    sides = (1, *fitting_sides(image.frame_shape, SAMPLE_PIXELS))
    if math.prod(sides) == math.prod(image.shape):
        return image.crop(Box.entire(image.shape))
    boxes: list[Box] = []
    for place in _PLACES:
        box = Box.around(np.multiply(place, image.shape).tolist(), sides, image.shape)
        if box not in boxes:
            boxes.append(box)
    return max(map(image.crop, boxes), key=_contrast)


def _contrast(image: CanonicalImage) -> float:
    data = np.asarray(image.data)
    counted = np.isfinite(data)
    if image.regions is not None:
        counted &= image.regions[:, np.newaxis] != 0
    values = data[counted][::_EVERY].astype(float)
    if len(values) == 0:
        return -1
    return float(abs(values - np.median(values)).sum())
