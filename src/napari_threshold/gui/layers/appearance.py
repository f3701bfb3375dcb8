"""The colours and the contrast in which an image is first shown."""

import math
import re
from collections.abc import Sequence
from itertools import cycle

import numpy as np

from ...core.arrays import Array, is_lazy
from ...core.blocks import compute
from ...image.axes import arranged
from ...image.boxes import Box
from ...image.image import Image

_GREY = "gray"
_NAMED_COLOURS = {
    "#ff0000": "red",
    "#00ff00": "green",
    "#0000ff": "blue",
    "#00ffff": "cyan",
    "#ff00ff": "magenta",
    "#ffff00": "yellow",
    "#ffffff": _GREY,
    "#000000": "",  # would hide the channel
}
# What channels are commonly called: dyes, proteins, laser lines and kinds of transmitted light.
_COLOURS_BY_NAME = (
    (r"bright|phase|trans|\b(dic|bf|dia)\b", _GREY),
    (r"cy5|far.?red|draq|633|640|647", "magenta"),
    (r"dapi|hoechst|blue|405", "blue"),
    (r"cfp|cyan", "cyan"),
    (r"gfp|fitc|green|488", "green"),
    (r"yfp|yellow", "yellow"),
    (r"rfp|cherry|tritc|cy3|red\b|555|561|568|594", "red"),
)
_SPARE_COLOURS = ("green", "magenta", "cyan", "yellow", "red", "blue")  # the most distinct first

_SAMPLE_PIXELS = 1 << 20
_SAMPLE_SIDE = 1024  # of the window that is read from a chunked image
_TOP_PERCENTILE = 99.95  # so that a few hot pixels do not darken the rest


def channel_colormaps(names: Sequence[str], stated: Sequence[str]) -> list[str]:
    """Return a colormap for each channel: the file's colour, or else one that fits its name."""
    colours = [_NAMED_COLOURS.get(colour.lower(), colour) for colour in stated]
    if len(names) == 1:
        return [next(iter(colours), "") or _GREY]
    if len(colours) != len(names) or len(set(colours)) == 1:  # one colour tells none apart
        colours = [""] * len(names)

    for index, name in enumerate(names):
        fitting = _colour_for(name)
        if not colours[index] and fitting not in colours:
            colours[index] = fitting
    unused = [colour for colour in _SPARE_COLOURS if colour not in colours]
    spare = cycle(unused or _SPARE_COLOURS)
    return [colour or next(spare) for colour in colours]


def _colour_for(name: str) -> str:
    for pattern, colour in _COLOURS_BY_NAME:
        if re.search(pattern, name, re.IGNORECASE):
            return colour
    return ""


def contrast_limits(image: Image) -> tuple[float, float] | None:
    """Return the values to show as black and as brightest; None leaves them to napari."""
    is_rgb = "S" in image.axes
    if "C" in image.axes or (is_rgb and image.data.dtype == np.uint8):
        return None
    if is_rgb and image.white is not None:
        return 0, image.white

    values = _sample(image)
    if values.size == 0:
        return None
    low = float(values.min())
    high = float(np.percentile(values, _TOP_PERCENTILE))
    if is_rgb:
        low = 0
    if is_rgb or high <= low:
        high = float(values.max())
    if high <= low:
        return None
    return low, high


def _sample(image: Image) -> Array:
    """Return some of the finite, opaque values. Of a chunked image, only the middle is read."""
    data = arranged(image.data, image.axes, "TZYXS")
    shape = data.shape[:-1]
    if is_lazy(data):
        centre = [length / 2 for length in shape]
        window = Box.around(centre, (1, 1, _SAMPLE_SIDE, _SAMPLE_SIDE), shape)
        part = compute(data[tuple(window)])
    else:
        step = math.ceil(math.sqrt(data.size / _SAMPLE_PIXELS))
        part = data[:, :, ::step, ::step]
    values = np.ma.compressed(part).astype(float)
    return np.asarray(values[np.isfinite(values)])
