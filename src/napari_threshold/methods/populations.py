"""Tell from a histogram whether it holds one population of pixels or more."""

import numpy as np

from ..core.arrays import Array
from ..core.levels import Levels
from .cuts import class_means

# A hump's two widths run from its median to these quantiles. Each side has its own, because shot
# noise is skewed. Widths are in steps between levels.
_LOW_QUANTILE = 0.05
_HIGH_QUANTILE = 0.95
_MOST_LOPSIDED = 2.5  # one width over the other; more is a tail of objects
_HUMP_REACH = 3.5  # widths from the median; Gaussian noise ends by 2.5
_LEAST_WIDTH = 0.5  # a level stands for half a step on each side
_MOST_STRAYS = 2e-4  # the share of pixels beyond the hump that may be hot pixels, not objects
_LEAST_HUMP_LEVELS = 3  # two levels are two populations
# Two classes explain 64 % of a Gaussian's variance, and 75 % of a flat distribution's.
_MOST_EXPLAINED = 0.72

# A narrow hump beside a wide one, as of glass beside a stain, can explain as little.
_BINS = 16  # between the quantiles below: enough for two humps, and few enough to be smooth
_TAIL = 0.005
_LEAST_LEVELS_PER_BIN = 4  # or a comb of levels would pass for humps
_VALLEY_DEPTH = 0.75  # of the lower hump
_LEAST_HUMP = 0.1  # of the higher one
_BEYOND_CHANCE = 5  # standard deviations of a count


def is_one_population(levels: Levels) -> bool:
    """Tell whether the histogram is one hump, with neither a second one nor a tail of objects."""
    x = levels.x
    median = x[levels.quantile(0.5)]
    width_below = median - x[levels.quantile(_LOW_QUANTILE)]
    width_above = x[levels.quantile(_HIGH_QUANTILE)] - median
    wider = max(width_below, width_above)
    narrower = max(min(width_below, width_above), 1)  # less than a step cannot be measured
    if wider > _MOST_LOPSIDED * narrower:
        return False

    start = np.searchsorted(x, median - _HUMP_REACH * max(width_below, _LEAST_WIDTH))
    stop = np.searchsorted(x, median + _HUMP_REACH * max(width_above, _LEAST_WIDTH))
    if stop - start < _LEAST_HUMP_LEVELS:
        return False
    in_hump = levels.cumulative[stop - 1]
    if start > 0:
        in_hump -= levels.cumulative[start - 1]
    if levels.total - in_hump > _MOST_STRAYS * levels.total:
        return False

    return bool(explained(levels.counts[start:stop], x[start:stop]).max() < _MOST_EXPLAINED)


def has_two_humps(levels: Levels) -> bool:
    """Tell whether a clear valley parts the histogram. Clipped values at its ends are no hump."""
    first = levels.quantile(_TAIL)
    last = min(levels.quantile(1 - _TAIL), len(levels) - 2)
    if last - first < _LEAST_LEVELS_PER_BIN * _BINS:
        return False
    edges = np.linspace(levels.x[first], levels.x[last], _BINS + 1)
    counts = np.diff(np.interp(edges, levels.x, levels.cumulative))
    highest_before = np.maximum.accumulate(counts)
    highest_after = np.maximum.accumulate(counts[::-1])[::-1]
    lower_hump = np.minimum(highest_before, highest_after)
    is_deep = counts < _VALLEY_DEPTH * lower_hump
    is_beyond_chance = lower_hump - counts > _BEYOND_CHANCE * np.sqrt(lower_hump + counts)
    is_no_ripple = lower_hump > _LEAST_HUMP * counts.max()
    return bool(np.any(is_deep & is_beyond_chance & is_no_ripple))


def explained(counts: Array, x: Array) -> Array:
    """Return the share of the variance that lies between the two classes, at each cut.

    It is P·(1 − P)·(a − b)² / variance, for the lower class's share P and the class means a and b.
    """
    means = class_means(counts, x)
    lower_share = np.cumsum(counts[:-1]) / counts.sum()
    between = lower_share * (1 - lower_share) * (means.lower - means.upper) ** 2
    mean = np.average(x, weights=counts)
    variance = np.average((x - mean) ** 2, weights=counts)
    return np.asarray(between / variance)
