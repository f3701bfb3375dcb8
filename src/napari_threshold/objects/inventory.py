"""What is known of each part of an image before it is measured."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import DTypeLike

from ..core.arrays import AnyArray, Array
from ..core.blocks import Block

TOO_MANY_OBJECTS = "So many are usually noise: smooth the image, or set a least size."


@dataclass(frozen=True, eq=False)
class Inventory:
    """Arrays with an entry for each part.

    Attributes
    ----------
    frames : ndarray
        Its time point.
    sizes : ndarray
        Its number of pixels.
    on_side : ndarray
        Whether it touches the image's border along Y or X.
    on_end : ndarray
        Whether it touches the first or last plane of a stack.
    """

    frames: Array
    sizes: Array
    on_side: Array
    on_end: Array

    def __len__(self) -> int:
        return len(self.frames)

    def select(self, chosen: Array) -> "Inventory":
        """Return the entries where `chosen` is true."""
        return Inventory(
            self.frames[chosen], self.sizes[chosen], self.on_side[chosen], self.on_end[chosen]
        )


class Parts(Protocol):
    """A TZYX array that is divided into parts."""

    @property
    def inventory(self) -> Inventory:
        """An entry for each part."""

    def paint(self, codes: Array, dtype: DTypeLike) -> AnyArray:
        """Return the array with each part set to its code, and the rest to 0."""


class BorderValues(NamedTuple):
    """The values that a block has on the image's border."""

    on_side: Array
    on_end: Array


def border_values(block: Block, core: Array) -> BorderValues:
    """Return the values of a block's `core` on the border. An axis of length 1 has no border."""
    along = []
    for axis, length in enumerate(block.whole):
        faces = []
        if length > 1 and block.corner[axis] == 0:
            faces.append(0)
        if length > 1 and block.corner[axis] + core.shape[axis] == length:
            faces.append(-1)
        along.append(core.take(np.array(faces, np.intp), axis).ravel())
    along_z, along_y, along_x = along
    return BorderValues(on_side=np.concatenate([along_y, along_x]), on_end=along_z)
