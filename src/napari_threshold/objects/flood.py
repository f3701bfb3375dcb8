"""Share objects out among the seeds in them: a watershed from markers (Meyer 1994)."""

import heapq
from collections.abc import Callable

import numpy as np

from ..core.arrays import Array, for_kernel
from ..core.threads import kernel
from .basins import Margin
from .bounds import find_bounds
from .connecting import connect
from .runs import Runs, find_runs, paint_runs

_SEVERAL = -1


def flood(parts: Array, seeds: Array, heights: Callable[[], Array]) -> Array:
    """Spread the seeds downhill, so that they meet on the floors of the valleys between them.

    Parameters
    ----------
    parts : ndarray
        ZYX, bool or whole numbers. A seed spreads only through pixels of its own value.
    seeds : ndarray
        Labels within the parts.
    heights : callable
        Returns the landscape, finite within the parts, if any part has several seeds.

    Returns
    -------
    ndarray
        Another value for the pixels of each seed, and of each part that has none.
    """
    # Most parts hold one seed, which needs no queue to get all of it.
    runs = find_runs(parts)
    pieces, count = connect(runs, True)
    seed_of_run = _only_seeds(runs, pieces, count, for_kernel(seeds))[pieces]
    # Even and odd values keep a part without a seed apart from the others.
    flooded = paint_runs(runs, np.where(seed_of_run > 0, 2 * seed_of_run - 1, 2 * runs.values))
    is_shared = seed_of_run == _SEVERAL
    if not is_shared.any():
        return flooded

    landscape = heights()
    _, numbers = np.unique(np.append(0, pieces * is_shared), return_inverse=True)
    shared = paint_runs(runs, numbers[1:].astype(np.int32))
    for index, bounds in enumerate(find_bounds(shared[np.newaxis], int(numbers.max()))):
        box = tuple(map(slice, bounds["start"], bounds["stop"]))
        inside = shared[box] == index + 1
        margin = Margin(inside.shape)
        labels = margin.added(seeds[box])
        _spread(margin.added(inside), margin.added(landscape[box]), margin.offsets, labels)
        np.copyto(flooded[box], 2 * margin.removed(labels).astype(np.int64) - 1, where=inside)
    return flooded


@kernel
def _only_seeds(runs: Runs, pieces: Array, count: int, seeds: Array) -> Array:
    """Return the seed in each piece: 0 if it has none, or `_SEVERAL`."""
    found = np.zeros(count + 1, np.int64)
    for row in range(len(runs.firsts) - 1):
        z, y = divmod(row, runs.shape[1])
        for run in range(runs.firsts[row], runs.firsts[row + 1]):
            own = found[pieces[run]]
            for seed in seeds[z, y, runs.starts[run] : runs.stops[run]]:
                if own == 0:
                    own = seed
                elif seed != 0 and seed != own:
                    own = _SEVERAL
            found[pieces[run]] = own
    return found


@kernel
def _spread(owners: Array, heights: Array, offsets: Array, labels: Array) -> None:
    # The highest pixel goes first. On level ground it is the one fewest steps from its seed.
    front = [(-heights[0], 0, 0)]  # numba takes a list's type from its first entry
    front.pop()
    for i in range(len(owners)):
        if not (owners[i] and labels[i]):
            continue
        for offset in offsets:
            if not labels[i + offset] and owners[i + offset] == owners[i]:
                front.append((-heights[i], 0, i))
                break

    heapq.heapify(front)
    while front:
        _, steps, i = heapq.heappop(front)
        for offset in offsets:
            neighbour = i + offset
            if not labels[neighbour] and owners[neighbour] == owners[i]:
                labels[neighbour] = labels[i]
                heapq.heappush(front, (-heights[neighbour], steps + 1, neighbour))
