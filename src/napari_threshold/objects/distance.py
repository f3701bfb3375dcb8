"""The Euclidean distance from each object pixel to the background.

This is Felzenszwalb and Huttenlocher's transform. SciPy's would take most of a split's time.
"""

import numpy as np

from ..core.arrays import Array
from ..core.threads import kernel, parallel, shares

_FAR = 1e15  # the squared distance where no background is in sight


def distance(mask: Array, pixel_size: tuple[float, ...]) -> Array:
    """Return float32 distances in a ZYX mask whose pixels have the given sides."""
    squares = np.where(mask, np.float32(_FAR), np.float32(0))
    for axis in (2, 1, 0):
        if mask.shape[axis] > 1:
            _sweep(np.moveaxis(squares, axis, -1), pixel_size[axis] ** 2)
    return np.asarray(np.sqrt(squares, out=squares))


def _sweep(lines: Array, squared_step: float) -> None:
    """Let each pixel look along the last axis for a nearer way to the background."""

    def work(part: slice) -> None:
        _sweep_lines(lines, part.start, part.stop, squared_step)

    parallel(work, shares(lines.shape[0] * lines.shape[1], lines.size))


@kernel
def _sweep_lines(lines: Array, first: int, stop: int, squared_step: float) -> None:
    """Replace each line by the lower envelope of the parabolas that stand on its pixels."""
    length = lines.shape[2]
    # The parabolas of the envelope: where each stands, how high, and from where it is the lowest.
    apexes = np.empty(length, np.int64)
    heights = np.empty(length)
    takeovers = np.empty(length)
    for index in range(first, stop):
        line = lines[index // lines.shape[1], index % lines.shape[1]]
        end = 0
        while end < length:
            start = end
            if line[start] == 0:
                end += 1
                continue
            while end < length and line[end] != 0:
                end += 1

            # Only this run, and the background on both sides of it, matter.
            top = -1
            for i in range(max(start - 1, 0), min(end + 1, length)):
                height = np.float64(line[i])
                takeover = -np.inf
                while top >= 0:
                    gap = i - apexes[top]
                    crossing = (height - heights[top]) / (2 * squared_step * gap) + i - gap / 2
                    if crossing > takeovers[top]:
                        takeover = crossing
                        break
                    top -= 1
                top += 1
                apexes[top] = i
                heights[top] = height
                takeovers[top] = takeover

            for i in range(end - 1, start - 1, -1):
                while takeovers[top] > i:
                    top -= 1
                line[i] = heights[top] + squared_step * (i - apexes[top]) ** 2
