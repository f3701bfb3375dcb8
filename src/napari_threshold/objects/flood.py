"""Share objects out among the seeds in them: a watershed from markers (Meyer 1994)."""

import heapq

from ..core.arrays import Array
from ..core.threads import kernel
from .basins import Margin


def flood(parts: Array, seeds: Array, heights: Array) -> Array:
    """Spread the seeds downhill, so that they meet on the floors of the valleys between them.

    Parameters
    ----------
    parts : ndarray
        ZYX, bool or whole numbers. A seed spreads only through pixels of its own value.
    seeds : ndarray
        Labels within the parts.
    heights : ndarray
        The landscape, finite within the parts.

    Returns
    -------
    ndarray
        The label of the seed that reached each pixel, or 0.
    """
    margin = Margin(parts.shape)
    labels = margin.added(seeds)
    _spread(margin.added(parts), margin.added(heights), margin.offsets, labels)
    return margin.removed(labels)


@kernel
def _spread(owners: Array, heights: Array, offsets: Array, labels: Array) -> None:
    # The highest pixel goes first. On level ground it is the one fewest steps from its seed.
    front = [(-heights[0], 0, 0)]  # numba takes a list's type from its first entry
    front.pop()
    for i in range(len(owners)):
        if not labels[i]:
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
