"""A histogram reduced to the few bars that a plot can show."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, Number
from ..core.histogram import Histogram
from ..core.levels import Levels

_A_LITTLE_WIDER = 1 + 1e-9  # so that the highest value falls in the last bar
_FEWEST_BARS = 10
_MOST_BARS = 60  # each is still wide enough to click


class Bars(NamedTuple):
    """Bars of equal width. There is one more edge than there are counts."""

    edges: Array
    counts: Array

    def index_of(self, values: Array | float) -> Array:
        """Return the bar that holds each value, or −1 if none does."""
        index = np.searchsorted(self.edges, values, "right") - 1
        return np.where(index < len(self.counts), index, -1)


def bars_of_values(values: Array) -> Bars:
    """Return bars that hold every one of some finite values, such as a column of a table."""
    most = int(np.clip(2 * math.sqrt(len(values)), _FEWEST_BARS, _MOST_BARS))
    low = float(values.min())
    high = float(values.max())
    if np.array_equal(values, np.rint(values)):  # a fractional width would fill the bars unevenly
        width = math.ceil((high - low + 1) / most)
        edges = low - 0.5 + width * np.arange((high - low) // width + 2)
    elif np.isclose(low, high, rtol=1e-9, atol=0):  # they differ by rounding alone
        edges = np.array([low - abs(low) / 2, high + abs(high) / 2])
    else:
        edges = np.linspace(low, high, most + 1)
    edges[-1] = max(edges[-1], np.nextafter(high, np.inf))
    return Bars(edges, np.histogram(values, edges)[0])


def bars_of(
    histogram: Histogram, most: int, thresholds: Sequence[Number] = (), of_peaks: bool = False
) -> Bars:
    """Return at most `most` bars, leaving far outliers out of view.

    The view is widened to hold any of `thresholds` that lie within the data. In a histogram
    `of_peaks` the outliers are the spots, so it holds them all.
    """
    levels = Levels(histogram)
    first = levels.bulk.start
    stop = levels.bulk.stop
    if of_peaks:
        first = 0
        stop = len(levels)
    for threshold in thresholds:
        if levels.tops[0] <= threshold < levels.tops[-1]:
            first = min(first, levels.below(threshold))
            stop = max(stop, levels.below(threshold))
    x = levels.x[first:stop]

    if levels.discrete:  # a fractional width would fill the bars unevenly
        start = x[0] - 0.5
        width = np.ceil((x[-1] - x[0] + 1) / most)
    else:
        start = x[0]
        width = (x[-1] - x[0]) / most * _A_LITTLE_WIDER or 1
    counts = np.bincount(((x - start) // width).astype(int), levels.counts[first:stop])
    positions = start + width * np.arange(len(counts) + 1)
    return Bars(float(levels.origin) + positions * float(levels.step), counts)
