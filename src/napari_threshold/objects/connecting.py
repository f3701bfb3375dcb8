"""Find which runs touch, by a union-find over each row and the rows before it."""

import numpy as np

from ..core.arrays import Array
from ..core.threads import inline, kernel
from .runs import Runs


@kernel
def connect(runs: Runs, diagonals: bool) -> tuple[Array, int]:
    """Return the piece of each run, counted from 1 in their order, and how many there are.

    With `diagonals`, runs of one value also touch at their corners.
    """
    depth, height, _ = runs.shape
    slack = int(diagonals)
    parents = np.arange(len(runs.starts))
    for z in range(depth):
        for y in range(height):
            row = z * height + y
            for run in range(runs.firsts[row] + 1, runs.firsts[row + 1]):
                # Only where the end of a block has cut a run in two.
                if runs.stops[run - 1] == runs.starts[run]:
                    _join(runs, run, run - 1, parents)
            if y > 0:
                _join_rows(runs, row, row - 1, slack, parents)
            if z > 0:
                for other_y in range(max(y - slack, 0), min(y + slack + 1, height)):
                    _join_rows(runs, row, (z - 1) * height + other_y, slack, parents)

    # A parent comes before its children, and so has its number when they ask for it.
    count = 0
    for run in range(len(parents)):
        if parents[run] == run:
            count += 1
            parents[run] = count
        else:
            parents[run] = parents[parents[run]]
    return parents, count


@inline
def _join_rows(runs: Runs, row: int, other_row: int, slack: int, parents: Array) -> None:
    first = runs.firsts[other_row]
    end = runs.firsts[other_row + 1]
    for run in range(runs.firsts[row], runs.firsts[row + 1]):
        while first < end and runs.stops[first] + slack <= runs.starts[run]:
            first += 1
        other = first
        while other < end and runs.starts[other] < runs.stops[run] + slack:
            _join(runs, run, other, parents)
            other += 1


@inline
def _join(runs: Runs, run: int, other: int, parents: Array) -> None:
    if runs.values[other] == runs.values[run]:
        own_root = root_of(parents, run)
        other_root = root_of(parents, other)
        parents[max(own_root, other_root)] = min(own_root, other_root)


@inline
def root_of(parents: Array, index: int) -> int:
    """Return the top of a tree, and halve the way there."""
    while parents[index] != index:
        parents[index] = parents[parents[index]]
        index = parents[index]
    return index
