"""Where the noise ends in a histogram of peaks.

Peaks of noise are skewed towards the spots, so their spread is read on that side. A large field
has so many that a few pass any usual floor, and would outnumber sparse spots.
"""

import numpy as np

from ..core.arrays import Number
from .background_level import ONE_DEVIATION_DOWN, selected_pixels
from .kinds import Cuts

_ROUNDS = 8  # a threshold within the noise hides part of it, so the estimate is repeated
_LEAST_PEAKS = 3  # fewer do not tell a spread
_TAIL = 1.2  # far out, the peaks of Gaussian noise fall off like a Gaussian this much wider
_BY_CHANCE = 0.05  # of the peaks that pass, the most that noise may be expected to supply


def beyond_peaks_of_noise(cuts: Cuts, deviations: float) -> Number | None:
    """Return the outermost threshold, moved if need be out of the peaks of noise.

    Return None if too few peaks fail it to tell their spread.
    """
    from scipy.special import ndtr

    levels = cuts.levels
    passing = selected_pixels(levels, cuts.outermost, cuts.dark)
    noise_peaks = levels.total - passing
    if passing == 0:
        return cuts.outermost
    if noise_peaks < _LEAST_PEAKS:
        return None

    heights = levels.x
    counts = levels.counts
    if cuts.dark:
        heights = -heights[::-1]
        counts = counts[::-1]
    up_to = np.cumsum(counts)
    first = int(np.searchsorted(up_to, noise_peaks, side="right"))  # level that passes
    by_the_method = first
    for _ in range(_ROUNDS):
        noise_peaks = up_to[first - 1]
        median = heights[np.searchsorted(up_to, noise_peaks / 2)]
        spread = heights[np.searchsorted(up_to, noise_peaks * (1 - ONE_DEVIATION_DOWN))] - median
        floor = median + deviations * spread
        first = max(first, int(np.searchsorted(heights, floor, side="right")))

    if spread > 0:
        by_chance = noise_peaks * ndtr((median - heights[first:]) / (_TAIL * spread))
        is_credible = by_chance <= _BY_CHANCE * (levels.total - up_to[first - 1 : -1])
        first += int(np.append(is_credible, True).argmax())
    if first == by_the_method:
        return cuts.outermost
    if not cuts.dark:
        return max(levels.cut(first - 1), levels.value(floor))
    lowest_of_noise = levels.bottoms[len(levels) - first]
    return min(np.nextafter(np.float64(lowest_of_noise), -np.inf), levels.value(-floor))
