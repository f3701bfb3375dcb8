"""Which channel or stain shows the objects."""

import re

from ...core.count import histogram_of
from ...core.levels import Levels
from ...image.canonical import COLOURS, CanonicalImage
from ...image.channels import ChannelChoice, channel_options
from ...image.stains import Stains, find_stain
from ...methods import trust
from .brightfield import darkest_stain, is_brightfield
from .smoothed import smoothed

NUCLEAR_NAME = re.compile(r"dapi|hoechst|nucl|\bdna\b|h2b|draq", re.IGNORECASE)


def best_channel(sample: CanonicalImage, stains: Stains) -> int | str | None:
    """Return a nuclear stain if one is named, or else the channel that separates best."""
    if sample.rgb and sample.details.composite:
        return max(COLOURS, key=lambda colour: _separation(sample, colour))
    if sample.rgb:
        if not is_brightfield(sample):
            return "maximum"  # fluorescence: luminance would all but drop blue
        return find_stain(darkest_stain(sample), stains) or "luminance"
    if sample.channel_count == 1:
        return None
    for name in sample.channel_names:
        if NUCLEAR_NAME.search(name):
            return name
    return max(channel_options(sample), key=lambda channel: _separation(sample, channel))


def _separation(sample: CanonicalImage, channel: int | str) -> float:
    """Return the share of a channel's variance that two classes explain; 0 for noise."""
    pixels = smoothed(sample, ChannelChoice(channel), sigma=1)
    histogram = histogram_of(pixels.values, pixels.valid)
    if len(histogram.counts) < 2:
        return 0
    levels = Levels(histogram)
    if trust.is_one_population(levels):
        return 0
    return float(trust.explained(levels.counts, levels.x).max())
