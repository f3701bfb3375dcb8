"""Neighbours in a mask or a label image mostly agree, so it has far fewer runs than pixels."""

import math
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, for_kernel
from ..core.memory import require
from ..core.threads import kernel, parallel, shares
from .inventory import TOO_MANY_OBJECTS

_WORD = 8  # pixels that are passed over at once where nothing changes
_BYTES_PER_RUN = 40  # with what labelling adds


class Runs(NamedTuple):
    """The stretches of one non-zero value within the rows of a ZYX array, in their order.

    Attributes
    ----------
    firsts : ndarray
        For each row of each plane, the index of its first run; and then the number of runs.
    starts, stops : ndarray
        Where each run lies along X.
    """

    shape: tuple[int, ...]
    firsts: Array
    starts: Array
    stops: Array
    values: Array


def find_runs(image: Array) -> Runs:
    """Return the runs of a ZYX array of bools or whole numbers."""
    rows = for_kernel(image).reshape(-1, image.shape[-1])
    parts = shares(len(rows), rows.size)
    firsts = np.zeros(len(rows) + 1, np.int64)
    parallel(lambda part: _count_runs(rows[part], firsts[1:][part]), parts)
    count = int(np.cumsum(firsts, out=firsts)[-1])
    require(count * _BYTES_PER_RUN, "Labelling this image", TOO_MANY_OBJECTS)
    starts, stops, values = np.empty((3, count), np.int64)
    parallel(lambda part: _list_runs(rows[part], firsts[part.start], starts, stops, values), parts)
    return Runs(image.shape, firsts, starts, stops, values)


def paint_runs(runs: Runs, codes: Array) -> Array:
    """Return the ZYX array in which each run has its code, and the rest is 0."""
    *leading, width = runs.shape
    out = np.zeros((math.prod(leading), width), codes.dtype)
    bits = f"u{codes.dtype.itemsize}"  # one compiled variant for each size
    raw_codes = np.ascontiguousarray(codes).view(bits)

    def work(part: slice) -> None:
        _fill(runs, raw_codes, part.start, part.stop, out.view(bits))

    parallel(work, shares(len(out), out.size))
    return out.reshape(runs.shape)


@kernel
def _count_runs(rows: Array, counts: Array) -> None:
    for y in range(len(rows)):
        row = rows[y]
        after = row[1:]
        count = np.int32(row[0] != 0)
        for x in range(len(after)):
            count = np.int32(count + ((after[x] != row[x]) & (after[x] != 0)))
        counts[y] = count


@kernel
def _list_runs(rows: Array, index: int, starts: Array, stops: Array, values: Array) -> None:
    """Write the runs of these rows, from this `index` on."""
    width = rows.shape[1]
    changes = np.zeros(_WORD * (width // _WORD + 1), np.uint8)  # from the pixel before
    words = changes.view(np.uint64)
    places = np.empty(len(changes) + 1, np.int64)
    for y in range(len(rows)):
        row = rows[y]
        after = row[1:]
        changed = changes[1:]
        changes[0] = row[0] != 0
        for x in range(len(after)):
            changed[x] = after[x] != row[x]

        count = 0
        for word in range(len(words)):
            if words[word]:
                for x in range(word * _WORD, (word + 1) * _WORD):
                    places[count] = x
                    count += changes[x]
        places[count] = width
        for k in range(count):
            if row[places[k]] != 0:
                starts[index] = places[k]
                stops[index] = places[k + 1]
                values[index] = row[places[k]]
                index += 1


@kernel
def _fill(runs: Runs, codes: Array, first: int, stop: int, out: Array) -> None:
    for row in range(first, stop):
        for run in range(runs.firsts[row], runs.firsts[row + 1]):
            code = codes[run]
            pixels = out[row, runs.starts[run] : runs.stops[run]]
            for x in range(len(pixels)):
                pixels[x] = code


def shared_runs(*images: Array) -> tuple[Array, Array]:
    """Return the flat start and the length of each run in which none of the images changes."""
    size = images[0].size
    is_start = np.zeros(size, bool)
    is_start[:1] = True
    for image in images:
        flat = image.ravel()
        is_start[1:] |= flat[1:] != flat[:-1]
    starts = np.flatnonzero(is_start)
    return starts, np.diff(starts, append=size)
