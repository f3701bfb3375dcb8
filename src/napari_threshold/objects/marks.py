"""A few objects of a large image, as lists of their pixels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array
from ..core.once import once
from ..image.boxes import Box
from .runs import shared_runs


@dataclass(frozen=True, eq=False)
class Marks:
    """Whole objects, as the rising flat TZYX `positions` of their pixels and the label at each."""

    positions: Array
    labels: Array

    def equals(self, other: "Marks") -> bool:
        """Tell whether both have the same labels in the same places."""
        same_places = np.array_equal(self.positions, other.positions)
        return same_places and np.array_equal(self.labels, other.labels)

    def where(self, chosen: Array) -> "Marks":
        """Return the pixels at which `chosen` is true."""
        return Marks(self.positions[chosen], self.labels[chosen])

    def joined(self, other: "Marks") -> "Marks":
        """Return these pixels together with others, which lie elsewhere."""
        positions = np.concatenate([self.positions, other.positions])
        labels = np.concatenate([self.labels, other.labels], dtype=np.int64, casting="unsafe")
        order = np.argsort(positions, kind="stable")
        return Marks(positions[order], labels[order])

    def cropped(self, shape: Sequence[int], box: Box) -> "Marks":
        """Return what lies within a box of an image of this TZYX `shape`, as placed in the box."""
        places = np.transpose(np.unravel_index(self.positions, shape))
        places = places - [part.start for part in box]
        inside = np.all((places >= 0) & (places < box.shape), axis=1)
        positions = np.ravel_multi_index(tuple(places[inside].T), box.shape)
        return Marks(np.asarray(positions), self.labels[inside])


class MarkedObjects:
    """The objects among marks: one for each label of each frame, by frame and then by label.

    Attributes
    ----------
    marks : Marks
        Their pixels.
    rows : ndarray
        For each pixel, the row of its object.
    frames, numbers, sizes : ndarray
        For each object, its time point, its label and its number of pixels.
    """

    def __init__(self, marks: Marks, shape: Sequence[int]) -> None:
        frames = marks.positions // math.prod(shape[1:])
        starts, lengths = shared_runs(frames, marks.labels)
        numbers, number_of_run = np.unique(marks.labels[starts], return_inverse=True)
        kinds = max(len(numbers), 1)
        keys, row_of_run = np.unique(frames[starts] * kinds + number_of_run, return_inverse=True)
        self.marks = marks
        self.rows = np.repeat(row_of_run, lengths)
        self.frames = keys // kinds
        self.numbers = numbers[keys % kinds].astype(np.int64)
        self.sizes = np.bincount(row_of_run, lengths, len(keys)).astype(np.int64)

    def __len__(self) -> int:
        return len(self.numbers)

    def count(self, chosen: Array) -> Array:
        """Return for each object at how many of its pixels `chosen` is true."""
        return np.bincount(self.rows[chosen], minlength=len(self))

    def only(self, chosen: Array) -> Marks:
        """Return the pixels of the objects for which `chosen` is true."""
        return self.marks.where(chosen[self.rows])

    def renumbered(self, numbers: Array) -> Marks:
        """Return the pixels with another number for each object."""
        return Marks(self.marks.positions, numbers[self.rows])

    def rows_at(self, positions: Array) -> Array:
        """Return the row of the object at each position, or −1 where there is none."""
        own = self.marks.positions
        if len(own) == 0:
            return np.full(len(positions), -1)
        places = np.searchsorted(own, positions).clip(max=len(own) - 1)
        return np.where(own[places] == positions, self.rows[places], -1)

    @once
    def pixels(self) -> list[Array]:
        """The rising positions of each object."""
        by_object = self.marks.positions[np.argsort(self.rows, kind="stable")]
        return np.split(by_object, np.cumsum(self.sizes))[:-1]

    @property
    def names(self) -> list[tuple[int, int]]:
        """The frame and the number of each object."""
        return list(zip(self.frames.tolist(), self.numbers.tolist(), strict=True))


def count_pairs(first: Array, second: Array) -> list[tuple[int, int, int]]:
    """Return each pair of values that two arrays have side by side, and how often; most first."""
    starts, lengths = shared_runs(first, second)
    runs = np.column_stack([first[starts], second[starts]])
    pairs, pair_of_run = np.unique(runs, axis=0, return_inverse=True)
    counts = np.bincount(pair_of_run.ravel(), lengths, len(pairs)).astype(np.int64)
    order = np.argsort(-counts, kind="stable")
    return [(int(pairs[at, 0]), int(pairs[at, 1]), int(counts[at])) for at in order]
