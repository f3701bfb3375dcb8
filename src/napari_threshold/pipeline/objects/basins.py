"""Split touching objects where they narrow.

Each pixel climbs the distance from the background to a peak. Two peaks are one object unless the
pass between them is a neck: clearly lower than both. This is a watershed that needs no queue.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from ...core.arrays import Array
from ...core.blocks import Block, Halo
from ...core.threads import inline, kernel
from .. import filters
from .distance import distance

SIGHT = 64  # pixel widths beyond a chunk


@dataclass(frozen=True)
class Basins:
    """A block function that gives each object's pixels the position of its peak, plus one."""

    neck: float
    pixel: tuple[float, ...]  # ZYX, in pixel widths

    @property
    def halo(self) -> Halo:
        """How far beyond a block it looks."""
        return tuple(math.ceil(SIGHT / side) for side in self.pixel)

    def __call__(self, block: Block, owners: Array) -> Array:
        """Split the non-zero pixels. Those of different value never join."""
        sigmas = tuple((n > 1) / side for n, side in zip(block.whole, self.pixel, strict=True))
        # Smoothing evens out the steps of the pixel grid along a ridge.
        heights = filters.gaussian(distance(owners != 0, self.pixel), None, sigmas)
        pad = [(int(n > 1 or axis > 0),) * 2 for axis, n in enumerate(owners.shape)]
        padded, heights = np.pad(owners, pad), np.pad(heights, pad).ravel()
        moves = np.array([m for m in product(*(range(-p, p + 1) for p, _ in pad)) if any(m)])
        offsets = moves @ [padded.shape[1] * padded.shape[2], padded.shape[2], 1]
        lengths = np.linalg.norm(moves * self.pixel, axis=1)
        flat = np.ascontiguousarray(padded).ravel()
        basins, peaks = _climb(flat, heights, offsets, 1 / lengths)
        first, second, passes = _passes(flat, heights, basins, offsets[offsets > 0])
        order = np.argsort(-passes, kind="stable")
        roots = _merge(first[order], second[order], passes[order], heights[peaks], self.neck)
        position = np.transpose(np.unravel_index(peaks[roots[1:]], padded.shape))
        position += np.subtract(block.origin, [p for p, _ in pad])
        names = np.append(0, 1 + np.ravel_multi_index(tuple(position.T), block.whole))
        inner = tuple(slice(p, p + n) for (p, _), n in zip(pad, owners.shape, strict=True))
        return np.asarray(names[basins.reshape(padded.shape)[inner]])


@kernel
def _climb(owners: Array, heights: Array, offsets: Array, slopes: Array) -> tuple[Array, Array]:
    """Return each pixel's basin, counted from 1, and the pixel at each basin's peak."""
    basins, moves = np.zeros(len(owners), np.int32), np.zeros(len(owners), np.uint8)
    peaks = [0]
    for i in range(len(owners)):
        if owners[i]:
            steepest = 0.0
            for k in range(len(offsets)):
                slope = (heights[i + offsets[k]] - heights[i]) * slopes[k]
                if slope > steepest and owners[i + offsets[k]] == owners[i]:
                    steepest, moves[i] = slope, k
            if steepest == 0:
                basins[i] = len(peaks)
                peaks.append(i)
    for i in range(len(owners)):
        if owners[i]:
            end = i
            while not basins[end]:
                end += offsets[moves[end]]
            while not basins[i]:
                basins[i] = basins[end]
                i += offsets[moves[i]]
    return basins, np.array(peaks)


@kernel
def _passes(
    owners: Array, heights: Array, basins: Array, offsets: Array
) -> tuple[Array, Array, Array]:
    """Return the two basins and the height of each crossing from one to another."""
    first, second, passes = [0], [0], [np.float32(0)]
    for i in range(len(owners)):
        if owners[i]:
            for offset in offsets:
                j = i + offset
                if basins[j] != basins[i] and owners[j] == owners[i]:
                    height = min(heights[i], heights[j])
                    if first[-1] == basins[i] and second[-1] == basins[j]:
                        passes[-1] = max(passes[-1], height)
                    else:
                        first.append(basins[i])
                        second.append(basins[j])
                        passes.append(height)
    return np.array(first), np.array(second), np.array(passes)


@inline
def _root(parents: Array, basin: int) -> int:
    while parents[basin] != basin:
        parents[basin] = parents[parents[basin]]
        basin = parents[basin]
    return basin


@kernel
def _merge(first: Array, second: Array, passes: Array, peaks: Array, neck: float) -> Array:
    """Join basins across their passes, highest first; return each one's top basin."""
    parents = np.arange(len(peaks))
    for k in range(len(passes)):
        a, b = _root(parents, first[k]), _root(parents, second[k])
        if peaks[a] < peaks[b] or (peaks[a] == peaks[b] and a > b):
            a, b = b, a
        if passes[k] >= min(neck * peaks[b], peaks[b] - 0.3):  # a smaller dip is the pixel grid
            parents[b] = a
    for basin in range(len(parents)):
        parents[basin] = _root(parents, basin)
    return parents
