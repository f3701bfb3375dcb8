"""Which channel or stain shows the objects."""

import re

import numpy as np

from ...core.count import histogram_of
from ...core.levels import Levels
from ...image.canonical import COLOURS, CanonicalImage
from ...image.channels import ChannelChoice, channel_options
from ...image.stains import Stains, find_stain
from ...methods import trust
from .polarity import is_dark
from .smoothed import smoothed

_NUCLEAR = re.compile(r"dapi|hoechst|nucl|\bdna\b|h2b|draq", re.IGNORECASE)
_EVERY = 5  # of the pixels, one in this many tells the colour
_DARKEST = 0.02  # the share of the pixels that is taken for pure stain
_UNSTAINED = 0.95  # the quantile that is taken for bare glass
_TINT = 1.1  # a colour stands out if this much more of it gets through
_PURPLE = 0.8  # hematoxylin lets at least this much blue through for its red


def best_channel(sample: CanonicalImage, stains: Stains) -> int | str | None:
    """Return a nuclear stain if one is named, or else the channel that separates best."""
    if sample.rgb and sample.details.composite:
        return max(COLOURS, key=lambda colour: _separation(sample, colour))
    if sample.rgb:
        if not is_dark(sample, ChannelChoice("luminance")):
            return "maximum"  # fluorescence: luminance would all but drop blue
        return find_stain(_darkest_stain(sample), stains) or "luminance"
    if sample.channel_count == 1:
        return None
    for name in sample.channel_names:
        if _NUCLEAR.search(name):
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


def _darkest_stain(sample: CanonicalImage) -> str | None:
    """Return the stain whose colour the darkest pixels have, if any."""
    colours = np.asarray(sample.data).reshape(3, -1)[:, ::_EVERY].astype(float)
    colours = colours[:, np.isfinite(colours).all(axis=0)]
    brightness = colours.sum(axis=0)
    darkest = colours[:, brightness <= np.quantile(brightness, _DARKEST)]
    glass = np.maximum(np.quantile(colours, _UNSTAINED, axis=1), np.finfo(np.float32).tiny)
    red, green, blue = darkest.mean(axis=1) / glass
    if blue > _TINT * green and blue > _PURPLE * red:
        return "hematoxylin"
    if red > _TINT * green and green > blue:
        return "dab"
    return None
