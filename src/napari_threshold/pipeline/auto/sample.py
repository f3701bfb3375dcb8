"""A part of an image that is small enough to try many recipes on."""

import math
from itertools import product

import numpy as np

from ..stack import Box, Stack


def window(shape: tuple[int, ...], pixels: int) -> tuple[int, ...]:
    """Return the most even ZYX shape within `shape` that has at most `pixels`."""
    sides = list(shape)
    for done, axis in enumerate(np.argsort(shape)):
        sides[axis] = min(shape[axis], int(pixels ** (1 / (3 - done)) + 1e-6))
        pixels //= sides[axis]
    return tuple(sides)


def centred(centre: tuple[float, ...], sides: tuple[int, ...], shape: tuple[int, ...]) -> Box:
    """Return the box with these sides that is nearest to `centre` and inside `shape`."""
    starts = (
        min(max(int(c - s / 2), 0), n - s) for c, s, n in zip(centre, sides, shape, strict=True)
    )
    return tuple(slice(start, start + side) for start, side in zip(starts, sides, strict=True))


def sample(stack: Stack, pixels: int) -> Stack:
    """Return a box of one frame, in memory: of a few fixed places, the one with most contrast."""
    shape = stack.shape[1:]
    sides = (1, *window(shape, pixels))
    if math.prod(stack.shape) == math.prod(sides):
        return stack.crop(centred((0, 0, 0, 0), sides, stack.shape))
    places = [(0.5, 0.5, 0.5, 0.5), *product([0], [0.5], [0.25, 0.75], [0.25, 0.75])]
    boxes = [centred(tuple(np.multiply(p, stack.shape)), sides, stack.shape) for p in places]
    unique = [box for index, box in enumerate(boxes) if box not in boxes[:index]]
    return max(map(stack.crop, unique), key=_contrast)


def _contrast(stack: Stack) -> float:
    keep = np.isfinite(stack.data)
    if stack.regions is not None:
        keep &= stack.regions[:, None] != 0
    values = stack.data[keep][::7].astype(float)
    return float(abs(values - np.median(values)).sum()) if len(values) else -1
