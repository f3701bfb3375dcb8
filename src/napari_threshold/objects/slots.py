"""A block holds few of a large image's objects, so what is summed has a slot for those alone."""

import numpy as np

from ..core.arrays import Array


def slots_of(labels: Array) -> tuple[Array, Array]:
    """Return the labels that are present, and for each label its place among them."""
    is_present = np.zeros(labels.max(initial=0) + 1, bool)
    is_present[labels] = True
    is_present[0] = False
    present = np.flatnonzero(is_present)
    slots = np.zeros(len(is_present), np.int64)
    slots[present] = np.arange(len(present))
    return present, slots
