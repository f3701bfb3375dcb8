"""Whether a plane shows anything but noise and shading."""

import numpy as np

from ...core.arrays import Array
from ...core.count import histogram_of
from ...core.filters.gaussian import gaussian
from ...core.levels import Levels
from ...methods import trust

# Pixels. What lies between two of these is a band: one for specks, and one for faint, wide edges.
_SIGMAS = (1.5, 4, 10)
_UNMISTAKABLE = 7  # deviations, which noise does not reach
_MAD_TO_DEVIATION = 1.48
_ROUNDING = 1e-5  # of the intensity: less contrast than this is an error of float32
_TWO_LEVELS = 0.82  # of the variance, explained by a cut; an even slope of light has 0.75
_EVERY = 3


def has_outlines(plane: Array) -> bool:
    """Tell whether anything in a YX plane stands out from the rest. NaN marks excluded pixels."""
    known = np.isfinite(plane)
    if not known.any():
        return False
    valid = None
    if not known.all():
        valid = known[np.newaxis]
    rounding = _ROUNDING * abs(plane[known]).max()

    finer = None
    for sigma in _SIGMAS:
        coarser = gaussian(plane[np.newaxis], valid, (0, sigma, sigma))[0][known]
        if finer is not None:
            band = abs(finer - coarser)
            deviation = _MAD_TO_DEVIATION * np.median(band[::_EVERY])
            if band.max() > max(_UNMISTAKABLE * deviation, rounding):
                return True
        finer = coarser
    return _has_two_levels(coarser)


def _has_two_levels(values: Array) -> bool:
    """Tell whether well-smoothed values are two plateaus, however faint the step between them."""
    histogram = histogram_of(values[::_EVERY], None)
    if np.ptp(values) <= _ROUNDING * abs(values).max() or len(histogram.counts) < 2:
        return False
    levels = Levels(histogram)
    return bool(trust.explained(levels.counts, levels.x).max() > _TWO_LEVELS)
