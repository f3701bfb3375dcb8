"""Keep saturated pixels from pulling the threshold."""

from dataclasses import replace

from ...core.arrays import both
from ...core.count import histogram_of
from ...core.levels import Levels
from ...image.canonical import CanonicalImage
from ...image.pixels import Channel
from ..background_level import ONE_DEVIATION_DOWN
from ..kinds import RegionRule
from ..settings import setting

_BEYOND_NOISE = 8  # deviations: no image has pixels enough for noise to get there
_LEAST_PILE = 4  # pixels; fewer share the highest value by chance
_LEVELS_BELOW = 3  # with which the highest is compared


class IgnoreSaturated(RegionRule):
    """Leave the highest value out of filters and histogram, and put it in the brightest class.

    In an image that is not saturated, the highest value is a pixel like any other.
    """

    order = 30

    ignore_saturated: bool = setting(
        False,
        "Ignore saturated",
        "Leave saturated pixels out of the histogram. They count as bright.",
    )

    def apply(self, channel: Channel, image: CanonicalImage) -> Channel:
        histogram = histogram_of(channel.values, channel.valid)
        if len(histogram.counts) < 2:
            return channel
        levels = Levels(histogram)
        if not (_piles_up(levels) or _stands_out(levels)):
            return channel
        at_top = channel.values == levels.tops[-1]
        return replace(channel.only(~at_top), saturated=both(channel.valid, at_top))

    def describe(self, unit: str) -> str:
        return "saturated pixels were left out of the histogram"


def _piles_up(levels: Levels) -> bool:
    """Tell whether the highest value is much commoner than those just below, as after clipping."""
    at_top = levels.counts[-1]
    just_below = levels.counts[:-1][-_LEVELS_BELOW:]
    return bool(at_top >= _LEAST_PILE and at_top > 2 * just_below.max())


def _stands_out(levels: Levels) -> bool:
    """Tell whether the highest value is more than the tip of the noise."""
    low = levels.x[levels.quantile(ONE_DEVIATION_DOWN)]
    median = levels.x[levels.quantile(0.5)]
    deviation = max(median - low, 1)  # the steps between levels are noise too
    return bool(levels.x[-1] - median > _BEYOND_NOISE * deviation)
