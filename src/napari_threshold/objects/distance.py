"""The Euclidean distance from each object pixel to the background.

This is Felzenszwalb and Huttenlocher's transform. SciPy's would take most of a split's time.
"""

import numpy as np

from ..core.arrays import Array
from ..core.branchless import lesser, select
from ..core.threads import inline, kernel, parallel, shares
from .runs import Runs, find_runs

_FAR = 1e15  # the squared distance where no background is in sight
_WORK_PER_PIXEL = 4  # against that of a threshold, for sharing the work among threads
_BUNDLE = 32  # lines that lie side by side in memory, and so are swept together
_NEAR = 48  # pixels. Up to here, trying every one for a whole bundle beats the envelope.


def distance(mask: Array, pixel_size: tuple[float, ...]) -> Array:
    """Return float32 distances in a ZYX mask whose pixels have the given sides."""
    depth, height, width = mask.shape
    side_z, side_y, side_x = map(float, pixel_size)
    squares = np.zeros(mask.shape, np.float32)
    _along_runs(find_runs(mask), side_x**2, squares.reshape(-1, width))
    if height > 1:
        _sweep(squares, side_y**2)
    if depth > 1:
        _sweep(squares.reshape(1, depth, height * width), side_z**2)
    return np.asarray(np.sqrt(squares, out=squares))


def _sweep(squares: Array, squared_step: float) -> None:
    """Let each pixel look along the middle axis for a nearer way to the background."""

    def work(part: slice) -> None:
        _sweep_columns(squares, part.start, part.stop, squared_step)

    parallel(work, shares(squares.shape[2], _WORK_PER_PIXEL * squares.size))


@kernel
def _along_runs(runs: Runs, squared_step: float, squares: Array) -> None:
    width = squares.shape[1]
    for row in range(len(squares)):
        for run in range(runs.firsts[row], runs.firsts[row + 1]):
            start = runs.starts[run]
            stop = runs.stops[run]
            for x in range(start, stop):
                steps = width  # the border is no background
                if start > 0:
                    steps = x - start + 1
                if stop < width:
                    steps = min(steps, stop - x)
                squares[row, x] = select(steps < width, squared_step * steps**2, _FAR)


@kernel
def _sweep_columns(squares: Array, first: int, stop: int, squared_step: float) -> None:
    length = squares.shape[1]
    bundle = np.zeros((length, _BUNDLE), np.float32)
    best = np.empty(_BUNDLE, np.float32)
    apexes = np.empty(length, np.int64)
    heights = np.empty(length)
    takeovers = np.empty(length)
    for plane in squares:
        for left in range(first, stop, _BUNDLE):
            count = min(_BUNDLE, stop - left)
            for i in range(length):
                line = plane[i, left : left + count]
                for x in range(count):
                    bundle[i, x] = line[x]
                for x in range(count, _BUNDLE):
                    bundle[i, x] = 0
            if _try_nearby(bundle, squared_step, best, plane[:, left : left + count]):
                continue
            for x in range(count):
                _lower_envelope(bundle[:, x], squared_step, apexes, heights, takeovers)
            for i in range(length):
                for x in range(count):
                    plane[i, left + x] = bundle[i, x]


@inline
def _try_nearby(bundle: Array, squared_step: float, best: Array, out: Array) -> bool:
    """Write the least squares into `out`, unless some pixel has to look beyond `_NEAR`."""
    length = len(bundle)
    for i in range(length):
        for x in range(_BUNDLE):
            best[x] = bundle[i, x]
        for gap in range(1, length):
            rise = squared_step * gap**2
            can_gain = False
            for x in range(_BUNDLE):
                can_gain |= best[x] > rise
            if not can_gain:
                break
            if gap > _NEAR:
                return False
            # Beyond an end, the end itself stands in. It was tried from nearer, and cannot win.
            before = bundle[max(i - gap, 0)]
            after = bundle[min(i + gap, length - 1)]
            for x in range(_BUNDLE):
                nearer = np.float32(lesser(before[x], after[x]) + rise)
                best[x] = select(nearer < best[x], nearer, best[x])
        for x in range(out.shape[1]):
            out[i, x] = best[x]
    return True


@inline
def _lower_envelope(
    line: Array, squared_step: float, apexes: Array, heights: Array, takeovers: Array
) -> None:
    """Replace a line by the lower envelope of the parabolas that stand on its pixels.

    The arrays take where each parabola stands, how high, and from where it is the lowest.
    """
    length = len(line)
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
