"""The parts of a label image that someone else made."""

import operator
from functools import partial

import numpy as np
from numpy.typing import DTypeLike

from ..core.arrays import AnyArray, Array
from ..core.blocks import Block, map_blocks, reduce_blocks
from ..core.notes import Note, ThresholdError
from .components import Components
from .inventory import Inventory, border_values
from .runs import find_runs, paint_runs

_HIGHEST_LABEL = np.iinfo(np.int64).max  # that a table can hold
_ENTRY = np.dtype(
    [
        ("frame", np.int64),
        ("label", np.int64),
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


def mask_as_labels_notes(labels: AnyArray, numbers: Array) -> tuple[Note, ...]:
    """Return a note if TZYX `labels`, whose objects have these `numbers`, look like a mask."""
    if labels.dtype == bool or len(np.unique(numbers)) != 1:
        return ()
    pieces = np.bincount(Components(labels != 0, diagonals=True).inventory.frames).max()
    if pieces == 1:
        return ()
    note = Note(
        "mask_as_labels",
        f"The labels hold only the number {numbers[0]}, so its {pieces:,} separate pieces count "
        "as one object.",
        "If each piece is an object, pass a bool mask (labels > 0), or number the pieces.",
    )
    return (note,)


def _list_block(block: Block, labels: Array) -> list[Array]:
    runs = find_runs(labels)
    if runs.values.min(initial=0) < 0:  # as are those that are too high for a table
        raise ThresholdError(f"Labels must be whole numbers from 0 to {_HIGHEST_LABEL:,}.")
    numbers, number_of_run = np.unique(runs.values, return_inverse=True)
    border = border_values(block, labels)
    entries = np.zeros(len(numbers), _ENTRY)
    entries["frame"] = block.frame
    entries["label"] = numbers
    entries["size"] = np.bincount(number_of_run, runs.stops - runs.starts)
    entries["on_side"] = np.isin(numbers, border.on_side)
    entries["on_end"] = np.isin(numbers, border.on_end)
    return [entries]


def _paint_block(frames: Array, numbers: Array, codes: Array, block: Block, labels: Array) -> Array:
    in_frame = slice(*np.searchsorted(frames, [block.frame, block.frame + 1]))
    runs = find_runs(labels)
    rows = np.searchsorted(numbers[in_frame].astype(np.int64), runs.values)
    return paint_runs(runs, codes[in_frame][rows])
