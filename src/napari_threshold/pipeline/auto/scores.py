"""How well a result matches the truth."""

import numpy as np

from ...core.arrays import Array


def dice(mask: Array, truth: Array) -> float:
    """Return twice the overlap over the sum of the areas; 1 if both are empty."""
    total = np.count_nonzero(mask) + np.count_nonzero(truth)
    return 2 * np.count_nonzero(np.logical_and(mask, truth)) / total if total else 1.0


def object_f1(labels: Array, truth: Array) -> float:
    """Return the F1 of objects, where a match has an intersection over union above a half."""
    either = np.logical_or(labels, truth)
    (ours, a, a_sizes), (theirs, b, b_sizes) = (
        np.unique(array[either], return_inverse=True, return_counts=True)
        for array in (labels, truth)
    )
    pairs, overlaps = np.unique(a * len(theirs) + b, return_counts=True)
    a, b = np.divmod(pairs, max(len(theirs), 1))
    matches = (3 * overlaps > a_sizes[a] + b_sizes[b]) & (ours[a] != 0) & (theirs[b] != 0)
    total = np.count_nonzero(ours) + np.count_nonzero(theirs)
    return float(2 * matches.sum() / total) if total else 1.0
