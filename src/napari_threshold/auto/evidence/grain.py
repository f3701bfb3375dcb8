"""The noise of a plane, and the size and strength of its finest structure."""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array

_LAGS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)  # pixels; two steps double the lag
_LEVELLED = 1.3  # doubling the lag adds less than this factor; a plain edge gives 2
_LINES = 128  # along each axis: enough to tell a variance
_MEDIAN_BEND = 0.6745 * math.sqrt(6)  # the median size of a second difference of unit noise


class Grain(NamedTuple):
    """What differences between nearby pixels say.

    Attributes
    ----------
    width : float
        The distance, in pixels, over which the structure loses half of its correlation.
    contrast, noise : float
        The standard deviations of the structure, and of what differs from pixel to pixel.
    """

    width: float
    contrast: float
    noise: float

    def sigma_for(self, ratio: float) -> float:
        """Return the Gaussian after which the structure is `ratio` times the noise."""
        if self.contrast == 0:
            return math.inf
        return ratio * self.noise / self.contrast * noise_after_gaussian(1)


def grain_of(plane: Array) -> Grain:
    """Read the variogram of a YX plane, in which NaN marks the excluded pixels.

    It starts at the variance of the noise, and levels off at that of noise and structure.
    """
    variances = []
    for lag in _LAGS:
        variance = _semivariance(plane, lag)
        if variance is None:
            break
        variances.append(variance)
    if len(variances) < 2:
        return Grain(width=1, contrast=0, noise=0)

    # Through a lens, structure adds to it with the square of a small lag.
    first_rise = max(variances[1] - variances[0], 0)
    noise = max(variances[0] - first_rise / (2**2 - 1), 0)
    structure = np.maximum.accumulate(np.maximum(np.array(variances) - noise, 0))
    plateau = structure[-1]
    for near, twice_as_far in zip(structure[1:], structure[3:], strict=False):
        if twice_as_far < _LEVELLED * near:
            plateau = twice_as_far
            break
    width = np.interp(plateau / 2, structure, _LAGS[: len(structure)])
    # Sharp edges pass for noise in a variance, and dense structure in a median.
    deviation = min(math.sqrt(noise), _median_noise(plane))
    return Grain(float(width), contrast=math.sqrt(plateau), noise=deviation)


def _median_noise(plane: Array) -> float:
    """Return the noise that the median second difference along the rows stands for."""
    bends = abs(np.diff(_some_lines(plane), 2))
    bends = bends[np.isfinite(bends)]
    if np.count_nonzero(bends) <= len(bends) / 2:  # too few photons or grey levels to tell
        return math.inf
    return float(np.median(bends)) / _MEDIAN_BEND


def _some_lines(plane: Array) -> Array:
    return plane[:: max(len(plane) // _LINES, 1)].astype(float)


def noise_after_gaussian(sigma: float) -> float:
    """Return the share of the noise's deviation that a Gaussian leaves in a plane."""
    return min(1 / (2 * math.sqrt(math.pi) * sigma), 1)


def _semivariance(plane: Array, lag: int) -> float | None:
    """Return half the mean squared difference of pixels this far apart; None if there are none."""
    total = 0.0
    count = 0
    for lines in (plane, plane.T):
        if lines.shape[1] > 2 * lag:
            some = _some_lines(lines)
            differences = some[:, lag:] - some[:, :-lag]
            differences = differences[np.isfinite(differences)]
            total += np.square(differences).sum()
            count += len(differences)
    if count == 0:
        return None
    return total / count / 2
