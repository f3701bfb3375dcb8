"""The outlines of the objects in a plane."""

import numpy as np

from ..core.arrays import Array


def outlines_of(labels: Array, thickness: int = 1) -> Array:
    """Return a plane's labels, with 0 for what lies deeper in an object than `thickness`.

    An outline lies inside its object, so the smallest object is drawn whole. Where the plane's
    border cuts an object, it stays open.
    """
    on_edge = np.zeros(labels.shape, bool)
    for values, edge in (labels, on_edge), (labels.T, on_edge.T):
        differs = values[1:] != values[:-1]
        edge[1:] |= differs
        edge[:-1] |= differs

    reached = 1
    while reached < thickness:
        step = min(reached, thickness - reached)  # a longer one would leave gaps
        for edge in on_edge, on_edge.T:
            before = edge.copy(order="K")
            edge[step:] |= before[:-step]
            edge[:-step] |= before[step:]
        reached += step
    return np.asarray(labels * on_edge)
