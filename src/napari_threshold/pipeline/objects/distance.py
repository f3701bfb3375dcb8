"""The Euclidean distance from each object pixel to the background."""

import numpy as np

from ...core.arrays import Array
from ...core.threads import kernel, parallel, shares

FAR = 1e15  # the squared distance where no background is in sight


def distance(mask: Array, pixel: tuple[float, ...]) -> Array:
    """Return float32 distances in a ZYX mask whose pixels have the given sides.

    This is Felzenszwalb and Huttenlocher's transform. SciPy's takes most of a split's time.
    """
    squares = np.where(mask, np.float32(FAR), np.float32(0))
    for axis in (2, 1, 0):
        if mask.shape[axis] > 1:
            _sweep(np.moveaxis(squares, axis, 2), pixel[axis] ** 2)
    return np.sqrt(squares, out=squares)


def _sweep(lines: Array, weight: float) -> None:
    parts = shares(lines.shape[0] * lines.shape[1], lines.size)
    parallel(lambda part: _envelopes(lines, part.start, part.stop, weight), parts)


@kernel
def _envelopes(lines: Array, first: int, stop: int, weight: float) -> None:
    """Replace each line by the lower envelope of the parabolas that stand on its pixels."""
    length = lines.shape[2]
    heights, apexes, bounds = np.empty(length), np.empty(length, np.int64), np.empty(length)
    for index in range(first, stop):
        line, end = lines[index // lines.shape[1], index % lines.shape[1]], 0
        while end < length:
            start = end
            if line[start] == 0:
                end += 1
                continue
            while end < length and line[end] != 0:
                end += 1
            top = -1  # only this run and the background on both sides of it matter
            for i in range(max(start - 1, 0), min(end + 1, length)):
                height, meet = np.float64(line[i]), -np.inf
                while top >= 0:
                    gap = i - apexes[top]
                    meet = (height - heights[top]) / (2 * weight * gap) + i - gap / 2
                    if meet > bounds[top]:
                        break
                    top -= 1
                top += 1
                heights[top], apexes[top], bounds[top] = height, i, meet if top else -np.inf
            for i in range(end - 1, start - 1, -1):
                while bounds[top] > i:
                    top -= 1
                line[i] = heights[top] + weight * (i - apexes[top]) ** 2
