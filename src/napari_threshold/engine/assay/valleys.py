"""Where the measurements of some objects part into populations, if they do.

No shape is assumed for a population, except that it has one peak. Many objects show a valley by
their numbers, and a handful only by lying far from the rest. The constants were set by simulating
normal, log-normal, heavy-tailed, flat and counted measurements of 10 to 100,000 objects.
"""

import numpy as np

from ...core.arrays import Array

_LEAST_STEPS = 20  # across the range; fewer values, if not whole numbers, are clusters

# A valley holds fewer objects than an equally wide window on each side of it.
_PLACES = 512
_WIDTHS = np.unique(np.geomspace(4, _PLACES / 3, 12).astype(int))  # in places
_DEEP = 0.5  # of the lower peak
_BEYOND_CHANCE = 4.2  # standard deviations; it is high since many windows are tried

# In the tail of one population, the k-th object from the end lies further out than the next by a
# factor whose logarithm falls as 1 / k.
_FAR_SIDE = 0.05  # the quantile from which distances are taken
_GAP_OF_ONE = 0.5  # that logarithm, for a single object
_LEAST_GAP = 0.2  # and what is added for any number
_GAP_AMONG_FEW = 4  # over the number of the others, whose spread is uncertain if they are few


def valleys_in(values: Array) -> Array:
    """Return the values, if any, that lie between two populations of finite measurements.

    They must not all be equal.
    """
    distinct, counts = np.unique(values, return_counts=True)
    positions = _positions(distinct, counts)
    above = _gaps_before_the_last(positions)
    below = -_gaps_before_the_last(-positions[::-1])
    found = np.concatenate([_sparse_places(positions), above, below])
    return np.asarray(np.interp(found, positions, np.repeat(distinct, counts)))


def _positions(distinct: Array, counts: Array) -> Array:
    """Return the sorted objects on a scale on which populations are about equally wide.

    Equal values are spread over the step that they stand for, or every count would be a peak.
    """
    step = min(np.diff(distinct).min(), np.ptp(distinct) / _LEAST_STEPS)
    is_counted = bool(np.all(distinct % 1 == 0))
    if is_counted:
        step = 1
    starts = distinct - step / 2
    stops = distinct + step / 2
    if is_counted and distinct[0] == 0:  # the spread of counts grows as their root
        starts = np.sqrt(starts + step)
        stops = np.sqrt(stops + step)
    elif distinct[0] > 0:  # and that of intensities and sizes in proportion
        starts = np.log(starts + step)
        stops = np.log(stops + step)
    ranks = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    within = (ranks + 0.5) / np.repeat(counts, counts)
    return np.asarray(np.repeat(starts, counts) + within * np.repeat(stops - starts, counts))


def _sparse_places(positions: Array) -> Array:
    """Return the middle of each window that holds far fewer objects than one on either side."""
    edges = np.linspace(positions[0], positions[-1], _PLACES + 1)
    up_to = np.searchsorted(positions, edges)
    up_to[-1] = len(positions)
    found = []
    for width in _WIDTHS:
        counts = up_to[width:] - up_to[:-width]
        most_before = np.maximum.accumulate(counts)[: -2 * width]
        most_after = np.maximum.accumulate(counts[::-1])[::-1][2 * width :]
        peak = np.minimum(most_before, most_after)
        valley = counts[width:-width]
        is_real = peak - valley > _BEYOND_CHANCE * np.sqrt(peak + valley)
        middles = (edges[width:] + edges[:-width])[width:-width] / 2
        found.append(middles[is_real & (valley < _DEEP * peak)])
    return np.concatenate(found)


def _gaps_before_the_last(positions: Array) -> Array:
    """Return the middle of each gap that sets the last sorted positions apart, up to half."""
    beyond = np.arange(1, len(positions) // 2 + 1)
    outer = positions[-beyond]
    inner = positions[-beyond - 1]
    origin = np.quantile(positions, _FAR_SIDE, method="lower")
    gap = _GAP_OF_ONE / beyond + _LEAST_GAP + _GAP_AMONG_FEW / (len(positions) - beyond)
    is_wide = outer - origin > np.exp(gap) * (inner - origin)
    return np.asarray((outer + inner)[is_wide] / 2)
