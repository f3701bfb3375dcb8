"""A look at one channel of a sample."""

from dataclasses import replace

from ...core.filters.gaussian import gaussian
from ...image.canonical import CanonicalImage
from ...image.channels import ChannelChoice, pick_channel
from ...image.pixels import Pixels


def smoothed(sample: CanonicalImage, channel: ChannelChoice, sigma: float) -> Pixels:
    """Return the channel as floats, smoothed by `sigma` pixel widths. NaN is marked not valid."""
    pixels = next(pick_channel(sample, channel).frames())
    valid = pixels.usable()
    values = gaussian(pixels.values, valid, sample.grid().reach(sigma))
    return replace(pixels, values=values, valid=valid)
