"""What the colours of an RGB picture say: stains that absorb light, or dyes that give it off."""

import numpy as np

from ...core.arrays import Array
from ...image.canonical import CanonicalImage
from ...image.channels import ChannelChoice
from ...image.colours import some_colours
from .polarity import is_dark

# Shares of the pixels, by brightness.
_LIGHTEST = 0.1
_DARKER = 0.25
_DARKEST = 0.02  # taken for pure stain
_UNSTAINED = 0.95  # the quantile that is taken for bare glass

# Of a colour, its weakest part over its strongest.
_PALE = 0.6  # the lamp shows through
_VIVID = 0.3  # a dye's own colour
_STAINED = 0.85  # against the lamp; a mere shadow is grey
_LIT = 0.4  # of the lamp, the least that a typical pixel lets through in its strongest colour

_TINT = 1.1  # a colour stands out if this much more of it gets through
_PURPLE = 0.8  # hematoxylin lets at least this much blue through for its red


def is_brightfield(sample: CanonicalImage) -> bool:
    """Tell whether an RGB picture was taken in transmitted light.

    There the lightest pixels are nearly white, the field is lit, and colour comes with darkness.
    In fluorescence it comes with light. The outlines decide only where the colours do not: in
    tissue they curve around the bright gaps as much as around the nuclei.
    """
    colours = some_colours(sample)
    if colours.size == 0:
        return False
    brightness = colours.sum(axis=0)
    lamp = colours[:, brightness >= np.quantile(brightness, 1 - _LIGHTEST)].mean(axis=1)
    if _paleness(lamp) < _VIVID:
        return False

    darker = colours[:, brightness <= np.quantile(brightness, _DARKER)].mean(axis=1)
    lit = np.median(colours.max(axis=0)) > _LIT * lamp.max()
    if lit and _paleness(lamp) > _PALE and _paleness(darker / lamp) < _STAINED:
        return True
    return is_dark(sample, ChannelChoice("luminance"))


def _paleness(colour: Array) -> float:
    """Return 1 for a grey, and 0 for a pure colour or black."""
    if colour.max() <= 0:
        return 0
    return float(colour.min() / colour.max())


def darkest_stain(sample: CanonicalImage) -> str | None:
    """Return the stain whose colour the darkest pixels of a brightfield picture have, if any."""
    colours = some_colours(sample)
    brightness = colours.sum(axis=0)
    darkest = colours[:, brightness <= np.quantile(brightness, _DARKEST)]
    glass = np.maximum(np.quantile(colours, _UNSTAINED, axis=1), np.finfo(np.float32).tiny)
    red, green, blue = darkest.mean(axis=1) / glass
    if blue > _TINT * green and blue > _PURPLE * red:
        return "hematoxylin"
    if red > _TINT * green and green > blue:
        return "dab"
    return None
