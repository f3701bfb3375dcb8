"""One grey image out of a stack's channels or colours."""

from functools import partial

import numpy as np

from ..core.arrays import AnyArray, Array
from ..core.blocks import map_blocks
from ..core.notes import Note, ThresholdError, unknown
from .stack import COLOURS, Stack

STAINS = ("hematoxylin", "eosin", "dab")
MIXTURES = ("luminance", "maximum", *STAINS)
# The optical density of each stain in red, green and blue: Ruifrok and Johnston (2001).
_UNMIX = np.linalg.inv([[0.65, 0.70, 0.29], [0.07, 0.99, 0.11], [0.27, 0.57, 0.78]])
_FIRST = Note(
    "first_channel",
    "The image has several channels, and the first was thresholded.",
    "Name the channel that shows your objects.",
)
_GREY = Note(
    "no_colour",
    "The image is grey, so stains cannot be told apart. Its optical density was thresholded.",
    "Use the colour image, or a recipe without a stain.",
)


def channel_options(stack: Stack) -> list[str | int]:
    """Return what a recipe's channel can be for `stack`, the default first."""
    if stack.rgb:
        return [*MIXTURES[:2], *stack.channels, *STAINS]
    return list(stack.channels or range(stack.data.shape[1]))


def pick(stack: Stack, channel: int | str | None) -> tuple[AnyArray, AnyArray | None, list[Note]]:
    """Return the TZYX values of `channel`, which of them count, and any note."""
    count, names = stack.data.shape[1], [name.casefold() for name in stack.channels]
    notes = [_FIRST] if channel is None and count > 1 and not stack.rgb else []
    key = ("luminance" if stack.rgb else 0) if channel is None else channel
    if isinstance(key, str):
        name = key.strip().casefold().replace("haem", "hem")
        if key in stack.channels or name in names:
            key = stack.channels.index(key) if key in stack.channels else names.index(name)
        elif name.isdecimal():
            key = int(name)
        elif count == 1 and name in (*COLOURS, *MIXTURES[:2]):  # grey is the same in any colour
            key = 0
        elif name in MIXTURES and (stack.rgb or count == 1):
            dtype = np.dtype(np.float32) if name in STAINS else stack.data.dtype.newbyteorder("=")
            colours = [stack.data[:, c % count] for c in range(3)]
            valid = None if stack.valid is None else stack.valid.all(1)
            return map_blocks(partial(_mix, name), colours, dtype), valid, [_GREY] * (count == 1)
        elif name in MIXTURES:
            raise ThresholdError(f"The channel {key!r} needs an RGB image, and this is not one.")
        else:
            raise unknown("channel", key, map(str, channel_options(stack)))
    if key >= count:
        raise ThresholdError(f"There is no channel {key}: the image has {count}, counted from 0.")
    return stack.data[:, key], None if stack.valid is None else stack.valid[:, key], notes


def _mix(name: str, _: object, red: Array, green: Array, blue: Array) -> Array:
    if name == "maximum":
        return np.asarray(np.maximum(np.maximum(red, green), blue))
    whole = red.dtype.kind != "f"
    if name == "luminance":  # Rec. 709, written so that grey stays exactly as it is
        base = green.astype(np.float32 if red.itemsize <= 2 else float)
        value = base + 0.2126 * (red - base) + 0.0722 * (blue - base)
        return np.asarray(np.rint(value) if whole else value)
    white = float(256 ** min(red.itemsize, 2) - 1 if whole else 1)
    weights = _UNMIX[:, STAINS.index(name)].astype(np.float32)
    # Not clipped at zero, which would pile the background into one level.
    light = (np.divide(c, white, dtype=np.float32) for c in (red, green, blue))
    densities = (-np.log10(np.maximum(c, 1 / max(white, 255))) for c in light)
    return np.asarray(sum(w * density for w, density in zip(weights, densities, strict=True)))
