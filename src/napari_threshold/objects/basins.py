"""Divide touching objects where they narrow: a watershed that needs no queue.

The distance from the background is a landscape. Each pixel climbs it to a peak, whose *basin* it
is in. Two peaks are one object unless the *pass* between them is a neck: clearly lower than both.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.blocks import Block, Halo
from ..core.branchless import select
from ..core.filters.gaussian import gaussian
from ..core.threads import inline, kernel, parallel, shares
from .connecting import root_of
from .distance import distance
from .runs import find_runs, paint_runs

# On the pixel grid a straight rod's width varies by a pixel, so its ridge has dips that are no
# necks. These are the deepest, in pixel widths, found among rods of all widths and angles.
_RIPPLE = 0.75
_SHORT_RIPPLE = 0.6  # between peaks as close as those of discs that touch
# Spots of a few pixels have hardly any dip between them, so they get the benefit of the doubt.
_SPOT_RIPPLE = 0.3
_SPOT_PEAK = 2
_SMOOTHED_AWAY = 1  # about how much lower a peak is than the radius of its disc
_AT_PEAK = 255  # in place of a way uphill
SIGHT = 64  # pixel widths beyond a chunk


def splitting_halo(aspect: tuple[float, ...]) -> Halo:
    """Return how far beyond a chunk splitting looks."""
    return tuple(math.ceil(SIGHT / side) for side in aspect)


class Margin:
    """A margin of zeros that lets a kernel step to any neighbour in flattened ZYX arrays.

    Attributes
    ----------
    widths, shape : tuple of int
        The margin along each axis, and the shape with it.
    moves : ndarray
        A row of ZYX steps for each neighbour.
    offsets : ndarray
        The same steps in a flattened array.
    """

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.widths = (int(shape[0] > 1), 1, 1)
        self.shape = tuple(n + 2 * width for n, width in zip(shape, self.widths, strict=True))
        steps = product(*(range(-width, width + 1) for width in self.widths))
        self.moves = np.array([move for move in steps if any(move)])
        _, rows, columns = self.shape
        self.offsets = self.moves @ [rows * columns, columns, 1]

    def added(self, array: Array) -> Array:
        """Return a flat copy of `array` with the margin."""
        flat = np.zeros(math.prod(self.shape), array.dtype)
        self.removed(flat)[...] = array
        return flat

    def removed(self, flat: Array) -> Array:
        """Return a ZYX view of `flat` without the margin."""
        inner = (slice(w, n - w) for w, n in zip(self.widths, self.shape, strict=True))
        return flat.reshape(self.shape)[tuple(inner)]


class _Passes(NamedTuple):
    """An entry for each crossing from one basin to another."""

    first: Array
    second: Array
    heights: Array


def split_at_necks(block: Block, mask: Array, aspect: tuple[float, ...], neck: float) -> Array:
    """Give the pixels of each object one value, which is the same in every block.

    Parameters
    ----------
    block : Block
        Where `mask` lies in the image.
    mask : ndarray
        ZYX, bool or whole numbers. Pixels of different value never join.
    aspect : tuple of float
        A pixel's ZYX size in pixel widths.
    neck : float
        Split where the width is below this share of the smaller part's.

    Returns
    -------
    ndarray
        For each object pixel, 1 more than the position of its peak in the flattened frame.
    """
    margin = Margin(mask.shape)
    owners = margin.added(mask)
    heights = margin.added(_landscape(block, mask, aspect))
    offsets = margin.offsets
    move_lengths = np.linalg.norm(margin.moves * aspect, axis=1)

    basins, peaks = _climb(owners, heights, offsets, 1 / move_lengths)
    passes = _Passes(*_find_passes(owners, heights, basins, offsets[offsets > 0]))
    highest_first = np.argsort(-passes.heights, kind="stable")
    peak_positions = np.column_stack(np.unravel_index(peaks, margin.shape))
    top_basins = _merge(
        passes,
        highest_first,
        heights[peaks],
        np.multiply(peak_positions, aspect, dtype=float),
        neck,
    )

    top_peaks = peak_positions[top_basins[1:]] + np.subtract(block.origin, margin.widths)
    names = np.append(0, 1 + np.ravel_multi_index(tuple(top_peaks.T), block.whole))
    runs = find_runs(margin.removed(basins))
    return paint_runs(runs, names[runs.values])


def _landscape(block: Block, mask: Array, aspect: tuple[float, ...]) -> Array:
    """Return the distance from the background, smoothed over a pixel's width to even its steps."""
    sigmas = []
    for length, side in zip(block.whole, aspect, strict=True):
        if length > 1:
            sigmas.append(1 / side)
        else:
            sigmas.append(0)
    return gaussian(distance(mask != 0, aspect), None, tuple(sigmas))


def _climb(
    owners: Array, heights: Array, offsets: Array, inverse_lengths: Array
) -> tuple[Array, Array]:
    """Return each pixel's basin, counted from 1, and the pixel at each basin's peak."""
    uphill = np.zeros(len(owners), np.uint8)  # an index into `offsets`

    def work(part: slice) -> None:
        _find_uphill(owners, heights, offsets, inverse_lengths, part.start, part.stop, uphill)

    parallel(work, shares(len(owners), len(owners)))
    peaks = np.append(0, np.flatnonzero(uphill == _AT_PEAK))
    basins = np.zeros(len(owners), np.int32)
    basins[peaks] = np.arange(len(peaks))
    _follow_uphill(owners, offsets, uphill, basins)
    return basins, peaks


@kernel
def _find_uphill(
    owners: Array,
    heights: Array,
    offsets: Array,
    inverse_lengths: Array,
    first: int,
    stop: int,
    uphill: Array,
) -> None:
    for i in range(first, stop):
        if not owners[i]:
            continue
        steepest = 0.0
        best = _AT_PEAK
        for move in range(len(offsets)):
            neighbour = np.uint64(i + offsets[move])  # spares the test for a negative index
            slope = (heights[neighbour] - heights[i]) * inverse_lengths[move]
            is_better = (slope > steepest) & (owners[neighbour] == owners[i])
            steepest = select(is_better, slope, steepest)
            best = select(is_better, move, best)
        uphill[i] = best


@kernel
def _follow_uphill(owners: Array, offsets: Array, uphill: Array, basins: Array) -> None:
    for i in range(len(owners)):
        if not owners[i]:
            continue
        known = i
        while not basins[known]:
            known += offsets[uphill[known]]
        on_the_way = i
        while not basins[on_the_way]:
            basins[on_the_way] = basins[known]
            on_the_way += offsets[uphill[on_the_way]]


@kernel
def _find_passes(
    owners: Array, heights: Array, basins: Array, offsets: Array
) -> tuple[Array, Array, Array]:
    """Return the fields of `_Passes`."""
    # numba takes a list's type from its first entry, which joins the background to itself.
    first = [0]
    second = [0]
    pass_heights = [np.float32(0)]
    for i in range(len(owners)):
        if not owners[i]:
            continue
        for offset in offsets:
            neighbour = np.uint64(i + offset)
            if basins[neighbour] == basins[i] or owners[neighbour] != owners[i]:
                continue
            height = min(heights[i], heights[neighbour])
            if first[-1] == basins[i] and second[-1] == basins[neighbour]:
                pass_heights[-1] = max(pass_heights[-1], height)
            else:
                first.append(basins[i])
                second.append(basins[neighbour])
                pass_heights.append(height)
    return np.array(first), np.array(second), np.array(pass_heights)


@inline
def _distance_between(places: Array, first: int, second: int) -> float:
    squared = 0.0
    for axis in range(places.shape[1]):
        squared += (places[first, axis] - places[second, axis]) ** 2
    return math.sqrt(squared)


@kernel
def _merge(
    passes: _Passes, order: Array, peak_heights: Array, peak_places: Array, neck: float
) -> Array:
    """Join basins across the passes that are no necks; return the highest basin joined to each."""
    parents = np.arange(len(peak_heights))
    for k in order:
        first = root_of(parents, passes.first[k])
        second = root_of(parents, passes.second[k])
        higher = min(first, second)
        lower = max(first, second)
        if peak_heights[higher] < peak_heights[lower]:
            higher, lower = lower, higher
        peak = peak_heights[lower]
        touching = peak + peak_heights[higher] + 2 * _SMOOTHED_AWAY
        if _distance_between(peak_places, lower, higher) > touching:
            ripple = _RIPPLE
        elif peak > _SPOT_PEAK:
            ripple = _SHORT_RIPPLE
        else:
            ripple = _SPOT_RIPPLE
        if passes.heights[k] >= min(neck * peak, peak - ripple):
            parents[lower] = higher
    for basin in range(len(parents)):
        parents[basin] = root_of(parents, basin)
    return parents
