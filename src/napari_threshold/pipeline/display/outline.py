"""A histogram reduced to the few bars that a plot can show."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Array, Number
from ...core.fit import Fit
from ...core.histogram import Histogram
from ...core.levels import Levels
from ...methods.declaration import METHODS


def outline_of(
    histogram: Histogram, bars: int, thresholds: Sequence[Number] = ()
) -> tuple[Array, Array]:
    """Return the edges and counts of at most `bars` equal bars, leaving far outliers out of view.

    The view is widened to hold any of `thresholds` that lie within the data.
    """
    levels = Levels(histogram)
    inner = [levels.below(t) for t in thresholds if levels.tops[0] <= t < levels.tops[-1]]
    first = min([levels.bulk.start, *inner])
    stop = max([levels.bulk.stop, *inner])
    x, counts = levels.x[first:stop], levels.counts[first:stop]
    if levels.discrete:  # a fractional width would fill the bars unevenly
        start, width = x[0] - 0.5, np.ceil((x[-1] - x[0] + 1) / bars)
    else:
        start, width = x[0], (x[-1] - x[0]) / bars * (1 + 1e-9) or 1
    heights = np.bincount(((x - start) // width).astype(int), counts)
    positions = start + width * np.arange(len(heights) + 1)
    return float(levels.origin) + positions * float(levels.step), heights


def class_curves(fit: Fit, edges: Array) -> tuple[Array, Array]:
    """Return the counts that each class's Gaussian or Laplace gives the bars, with NaN between."""
    x, laplace = np.linspace(edges[0], edges[-1], 400), METHODS[fit.method].model == "laplace"
    centres, spreads = (fit.medians, fit.mads) if laplace else (fit.means, fit.stds)
    curves = [np.empty((2, 0))]
    for share, centre, spread in zip(fit.shares, centres, spreads, strict=True):
        if spread > 0:
            z = abs(x - centre) / spread
            density = np.exp(-z) / 2 if laplace else np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
            counts = density / spread * share * fit._levels.total * (edges[1] - edges[0])
            curves += [
                np.array([x, np.where(counts > 0.05, counts, np.nan)]),
                np.array([[x[-1]], [np.nan]]),
            ]
    x, y = np.concatenate(curves, axis=1)
    return x, y
