"""Boxes within an image."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Box(NamedTuple):
    """A part of a TZYX array. It can be used as an index."""

    t: slice
    z: slice
    y: slice
    x: slice

    @classmethod
    def entire(cls, shape: Sequence[int]) -> "Box":
        """Return the box that is all of a TZYX `shape`."""
        return cls(*(slice(0, length) for length in shape))

    @classmethod
    def around(cls, centre: Sequence[float], sides: Sequence[int], shape: Sequence[int]) -> "Box":
        """Return the box with these TZYX `sides` that is nearest to `centre` and inside `shape`."""
        parts = []
        for middle, side, length in zip(centre, sides, shape, strict=True):
            start = max(int(middle - side / 2), 0)
            start = min(start, length - side)
            parts.append(slice(start, start + side))
        return cls(*parts)

    @property
    def shape(self) -> tuple[int, ...]:
        """Its TZYX shape."""
        return tuple(part.stop - part.start for part in self)

    @property
    def space(self) -> tuple[slice, ...]:
        """Its extent along Z, Y and X."""
        return self.z, self.y, self.x


def fitting_sides(shape: Sequence[int], pixels: int) -> tuple[int, ...]:
    """Return the most even sides within `shape` that hold at most this many `pixels`."""
    sides = list(shape)
    axes_left = len(shape)
    for axis in np.argsort(shape):  # what a short axis cannot use goes to the longer ones
        even_side = int(pixels ** (1 / axes_left) + 1e-6)
        sides[axis] = min(shape[axis], even_side)
        pixels //= sides[axis]
        axes_left -= 1
    return tuple(sides)
