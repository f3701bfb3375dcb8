"""How well a result matches the truth."""

import numpy as np

from ..core.arrays import Array


def dice(mask: Array, truth: Array) -> float:
    """Return twice the overlap over the sum of the areas; 1 if both are empty."""
    total = np.count_nonzero(mask) + np.count_nonzero(truth)
    if total == 0:
        return 1.0
    return float(2 * np.count_nonzero(np.logical_and(mask, truth)) / total)


def object_f1(labels: Array, truth: Array) -> float:
    """Return the F1 of objects, where a match has an intersection over union above a half."""
    either = np.logical_or(labels, truth)
    if not either.any():
        return 1.0
    found, found_at, found_sizes = np.unique(
        labels[either], return_inverse=True, return_counts=True
    )
    true, true_at, true_sizes = np.unique(truth[either], return_inverse=True, return_counts=True)

    pairs, intersections = np.unique(found_at * len(true) + true_at, return_counts=True)
    found_index, true_index = np.divmod(pairs, len(true))
    unions = found_sizes[found_index] + true_sizes[true_index] - intersections
    both_are_objects = (found[found_index] != 0) & (true[true_index] != 0)
    matches = np.count_nonzero(both_are_objects & (2 * intersections > unions))
    return float(2 * matches / (np.count_nonzero(found) + np.count_nonzero(true)))


def spot_f1(centres: Array, true_centres: Array, within: float = 3) -> float:
    """Return the F1 of points, which match one to one if they are `within` this distance."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching
    from scipy.spatial.distance import cdist

    if len(centres) == 0 or len(true_centres) == 0:
        return float(len(centres) == len(true_centres))
    near = csr_array(cdist(centres, true_centres) <= within)
    matches = np.count_nonzero(maximum_bipartite_matching(near) >= 0)
    return float(2 * matches / (len(centres) + len(true_centres)))
