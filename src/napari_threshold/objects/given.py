"""The parts of a label image that someone else made."""

import operator
from functools import partial

import numpy as np
from numpy.typing import DTypeLike

from ..core.arrays import AnyArray, Array
from ..core.blocks import Block, map_blocks, reduce_blocks
from .inventory import Inventory, border_values

_ENTRY = np.dtype(
    [
        ("frame", np.int64),
        ("label", np.uint64),
        ("size", np.int64),
        ("on_side", bool),
        ("on_end", bool),
    ]
)


class GivenLabels:
    """A part for each label of each frame of a TZYX array, in however many pieces it lies.

    Attributes
    ----------
    inventory : Inventory
        An entry for each part, by frame and then by label.
    numbers : ndarray
        The label of each part. They may be sparse, and may recur in other frames.
    """

    def __init__(self, labels: AnyArray) -> None:
        self._labels = labels
        entries = np.concatenate(reduce_blocks(_list_block, operator.add, [labels]))
        parts, part_of_entry = np.unique(entries[["frame", "label"]], return_inverse=True)

        def total(field: str) -> Array:
            return np.bincount(part_of_entry, entries[field], minlength=len(parts))

        self.numbers = parts["label"].astype(labels.dtype)
        self.inventory = Inventory(
            frames=np.ascontiguousarray(parts["frame"]),
            sizes=total("size").astype(np.int64),
            on_side=total("on_side") > 0,
            on_end=total("on_end") > 0,
        )

    def paint(self, codes: Array, dtype: DTypeLike) -> AnyArray:
        """Return the array with each part set to its code, lazily if the array is lazy."""
        paint_block = partial(
            _paint_block, self.inventory.frames, self.numbers, codes.astype(dtype)
        )
        return map_blocks(paint_block, [self._labels], dtype)


def _list_block(block: Block, labels: Array) -> list[Array]:
    numbers, sizes = np.unique(labels[labels != 0], return_counts=True)
    border = border_values(block, labels)
    entries = np.zeros(len(numbers), _ENTRY)
    entries["frame"] = block.frame
    entries["label"] = numbers
    entries["size"] = sizes
    entries["on_side"] = np.isin(numbers, border.on_side)
    entries["on_end"] = np.isin(numbers, border.on_end)
    return [entries]


def _paint_block(frames: Array, numbers: Array, codes: Array, block: Block, labels: Array) -> Array:
    in_frame = slice(*np.searchsorted(frames, [block.frame, block.frame + 1]))
    inside = labels != 0
    painted = np.zeros(labels.shape, codes.dtype)
    painted[inside] = codes[in_frame][np.searchsorted(numbers[in_frame], labels[inside])]
    return painted
