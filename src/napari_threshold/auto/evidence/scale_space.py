"""One plane at every scale, from the finest detail to a good part of its side."""

import math
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array
from ...core.filters.curvature import curvatures
from ...core.filters.gaussian import gaussian

LEVELS_PER_OCTAVE = 2
_SMOOTH_ENOUGH = 1.9  # sigma, in a level's own pixels, at which every other one can be dropped
LEAST_SIDE = 12  # pixels that it takes to see a shape


@dataclass(frozen=True, eq=False)
class Level:
    """A plane smoothed by one Gaussian.

    Attributes
    ----------
    sigma : float
        The Gaussian's, in pixels of the plane.
    step : int
        How many of the plane's pixels lie between two of the level's.
    values : ndarray
        The smoothed intensities. NaN marks those that do not count.
    across, along : ndarray
        How much the intensity curves downwards, at most and at least, as intensities. Both are
        positive on a bright blob, and only the first is on a bright line.
    """

    sigma: float
    step: int
    values: Array
    across: Array
    along: Array

    def inverted(self) -> "Level":
        """Return the level of the negative, in which dark shapes are bright."""
        return Level(self.sigma, self.step, -self.values, -self.along, -self.across)


def scale_space(plane: Array) -> list[Level]:
    """Return the levels of a YX plane of floats, in which NaN is left out; none if it is tiny."""
    levels: list[Level] = []
    values = plane[np.newaxis]
    blur = 0.0
    step = 1
    while min(values.shape[1:]) >= LEAST_SIDE:
        sigma = 2 ** (len(levels) / LEVELS_PER_OCTAVE)
        added = math.sqrt(sigma**2 - blur**2)
        sigmas = (0, added / step, added / step)
        valid = _valid(values)
        curving = curvatures(values, valid, sigmas)[:, 0]
        curving *= -((sigma / added) ** 2)
        values = gaussian(values, valid, sigmas)
        if valid is not None:
            values[~valid] = np.nan
            curving[:, ~valid[0]] = 0
        levels.append(Level(sigma, step, values[0], *curving))

        blur = sigma
        if sigma / step > _SMOOTH_ENOUGH:
            values = values[:, ::2, ::2]
            step *= 2
    return levels


def level_at(levels: list[Level], sigma: float) -> Level:
    """Return the level whose sigma is nearest."""
    return min(levels, key=lambda level: abs(math.log(level.sigma / sigma)))


def _valid(values: Array) -> Array | None:
    missing = np.isnan(values)
    if missing.any():
        return ~missing
    return None
