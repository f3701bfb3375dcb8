"""One object in the box around it, so that measuring it reads no other pixel."""

from collections.abc import Callable, Hashable
from typing import TypeAlias
from weakref import WeakKeyDictionary

import numpy as np

from ..core.arrays import Array
from ..core.once import once
from ..image.boxes import Box
from ..image.canonical import CanonicalImage
from .objects import Objects

Columns: TypeAlias = dict[str, Array]


class Alone:
    """The object with these flat TZYX `positions`. It keeps what was measured."""

    def __init__(self, positions: Array, image: CanonicalImage) -> None:
        places = np.array(np.unravel_index(positions, image.shape))
        start = places.min(axis=1)
        stop = places.max(axis=1) + 1
        if image.ndim == 3:  # a box of one plane would be measured as a flat image
            start[1] = max(start[1] - 1, 0)
            stop[1] = min(stop[1] + 1, image.shape[1])
        box = Box(*map(slice, start.tolist(), stop.tolist()))
        labels = np.zeros(box.shape, np.int32)
        labels[*(places - start[:, np.newaxis])] = 1
        self._corner = start[1:] * image.scale
        self._objects = Objects.from_labels(labels, image.crop(box))
        self._measured: dict[Hashable, Columns] = {}

    @once
    def row(self) -> Columns:
        """Its part of `Objects.columns`, in which its label and its time are not its own."""
        row = dict(self._objects.columns)
        for axis, offset in zip("zyx", self._corner, strict=True):
            if f"centroid_{axis}" in row:
                row[f"centroid_{axis}"] = row[f"centroid_{axis}"] + offset
        return row

    def measured(self, key: Hashable, measure: Callable[[Objects], Columns]) -> Columns:
        """Return what `measure` gives, which is called only once for each `key`."""
        if key not in self._measured:
            self._measured[key] = measure(self._objects)
        return self._measured[key]


# Each click makes a new correction of the same found objects, with all the earlier drawn ones.
_LAST: "WeakKeyDictionary[Objects, dict[bytes, Alone]]" = WeakKeyDictionary()


def each_alone(pixels: list[Array], among: Objects) -> list[Alone]:
    """Return an object for each array of positions; those of the last call if they are alike."""
    last = _LAST.get(among, {})
    now = {}
    for positions in pixels:
        key = positions.tobytes()
        now[key] = last.get(key) or Alone(positions, among.image)
    _LAST[among] = now
    return list(now.values())
