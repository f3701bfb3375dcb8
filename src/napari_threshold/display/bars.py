"""A histogram reduced to the few bars that a plot can show."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, Number
from ..core.histogram import Histogram
from ..core.levels import Levels

_A_LITTLE_WIDER = 1 + 1e-9  # so that the highest value falls in the last bar


class Bars(NamedTuple):
    """Bars of equal width. There is one more edge than there are counts."""

    edges: Array
    counts: Array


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
