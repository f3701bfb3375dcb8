"""How the objects of one label image lie in the labels of another."""

import operator
from typing import NamedTuple

import numpy as np

from ..core.arrays import AnyArray, Array
from ..core.blocks import Block, reduce_blocks
from .runs import shared_runs


class Overlaps(NamedTuple):
    """An entry for each object and label that have pixels in common."""

    objects: Array
    labels: Array
    pixels: Array


def overlaps(objects: AnyArray, labels: AnyArray) -> Overlaps:
    """Return how many pixels each pair of non-zero labels of two TZYX arrays has in common."""
    blocks = reduce_blocks(_overlaps_in_block, operator.add, [objects, labels])
    return _summed(
        np.concatenate([block.objects for block in blocks]),
        np.concatenate([block.labels for block in blocks]),
        np.concatenate([block.pixels for block in blocks]),
    )


def main_labels(objects: AnyArray, count: int, labels: AnyArray) -> Array:
    """Return the non-zero label that holds most of each object; 0 if there is none.

    Parameters
    ----------
    objects : array
        TZYX objects, numbered from 1 to `count`.
    count : int
        The number of objects.
    labels : array
        A bool or label image of the same shape. Of labels that hold as much, the highest is taken.
    """
    shared = overlaps(objects, labels)
    order = np.lexsort((shared.labels, shared.pixels, shared.objects))
    is_last_of_object = np.diff(shared.objects[order], append=count + 1) != 0
    largest = order[is_last_of_object]
    main = np.zeros(count, np.int64)
    main[shared.objects[largest] - 1] = shared.labels[largest]
    return main


def _overlaps_in_block(_: Block, objects: Array, labels: Array) -> list[Overlaps]:
    starts, lengths = shared_runs(objects, labels)
    objects = objects.flat[starts]
    labels = labels.flat[starts].astype(np.int64)
    in_both = (objects != 0) & (labels != 0)
    return [_summed(objects[in_both], labels[in_both], lengths[in_both])]


def _summed(objects: Array, labels: Array, pixels: Array) -> Overlaps:
    """Add up the entries that have the same object and label."""
    order = np.lexsort((labels, objects))
    objects = objects[order]
    labels = labels[order]
    starts, _ = shared_runs(objects, labels)
    return Overlaps(objects[starts], labels[starts], np.add.reduceat(pixels[order], starts))
