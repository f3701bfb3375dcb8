"""Colours for objects, such that no two that touch have the same."""

from collections import defaultdict
from itertools import count

import numpy as np

from ..core.arrays import Array
from ..core.threads import kernel

USUAL_COLOURS = 7  # further ones are taken only where the neighbours leave none of these
MOST_COLOURS = 255  # that a byte can tell apart, besides the background


def colours_apart(labels: Array, highest: int) -> Array:
    """Return a colour's number for each label from 0 to `highest`, of which 0 alone gets 0.

    Labels take the usual colours in turn, so that most keep theirs when a few objects change.
    Objects of the TZYX `labels` are neighbours if they touch in a frame, even at a corner.
    """
    earlier_neighbours = defaultdict(list)
    for frame in labels:
        for earlier, later in _touching_pairs(np.ascontiguousarray(frame, np.int32)):
            earlier_neighbours[later].append(earlier)

    colours = [0, *(np.arange(highest) % USUAL_COLOURS + 1).tolist()]
    for label in sorted(earlier_neighbours):
        taken = {colours[neighbour] for neighbour in earlier_neighbours[label]}
        if colours[label] in taken:
            free = next(colour for colour in count(1) if colour not in taken)
            colours[label] = min(free, MOST_COLOURS)
    return np.array(colours, np.uint8)


@kernel
def _touching_pairs(labels: Array) -> list[tuple[int, int]]:
    """Return each pair of different ZYX labels that touch, with the lower one first."""
    depth, height, width = labels.shape
    pairs = set()
    for z, y, x in np.ndindex(labels.shape):
        own = int(labels[z, y, x])
        if own == 0:
            continue
        for near_z in range(z, min(z + 2, depth)):  # the plane before has looked at this one
            for near_y in range(max(y - 1, 0), min(y + 2, height)):
                for near_x in range(max(x - 1, 0), min(x + 2, width)):
                    other = int(labels[near_z, near_y, near_x])
                    if other != own and other != 0:
                        pairs.add((min(own, other), max(own, other)))
    return list(pairs)
