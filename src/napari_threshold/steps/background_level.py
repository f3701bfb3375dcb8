"""Where the background lies in a histogram, for the steps that measure from it."""

from typing import NamedTuple

from ..core.arrays import Number
from ..core.levels import Levels

ONE_DEVIATION_DOWN = 0.16  # the share of a Gaussian that lies a standard deviation below its mean


class BackgroundLevel(NamedTuple):
    """The background's median and standard deviation, as positions on `Levels.x`."""

    median: float
    deviation: float


def selected_pixels(levels: Levels, threshold: Number, dark: bool) -> float:
    """Return the number of pixels on the objects' side of `threshold`."""
    below = float(levels.counts[: levels.below(threshold)].sum())
    if dark:
        return below
    return levels.total - below


def background_level(levels: Levels, threshold: Number, dark: bool) -> BackgroundLevel:
    """Describe the background by its half that faces away from the objects."""
    background_share = 1 - selected_pixels(levels, threshold, dark) / levels.total

    def position(share_of_background: float) -> float:
        share = share_of_background * background_share
        if dark:
            share = 1 - share
        return float(levels.x[levels.quantile(share)])

    median = position(0.5)
    return BackgroundLevel(median, abs(median - position(ONE_DEVIATION_DOWN)))
