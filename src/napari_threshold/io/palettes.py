"""What a palette means, in any format.

A display ramp only shows measured values in some colours, so the stored values are the image.
In any other palette the stored values are arbitrary places, and its entries are the image.
A palette is an array with a row of red, green and blue for each stored value.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..core.arrays import AnyArray, Array, is_lazy
from .errors import UnreadableError
from .scene import StoredImage

_WHITE = 255
_FULL_LENGTH = 256
# With fewer colours, a palette lists those of a drawing or a mask, even if they are in order.
_MIN_RAMP_COLOURS = 16
# The shortest lookup tables that bend, such as MATLAB's, have this many entries.
_MIN_CURVE_LENGTH = 64
# Red, green and blue each turn a few times in Fire or Spectrum, and dozens of times in the
# palette of a photograph. Turns of less than `_JITTER` levels come from rounding.
_MAX_TURNS = 10
_JITTER = 4


def through_palette(stored: StoredImage, palette: Array) -> StoredImage:
    """Return the image that the stored values and their palette stand for."""
    if is_ramp(palette):
        metadata = stored.metadata.with_colours([ramp_colour(palette)])
        return StoredImage(pixels=stored.pixels, metadata=metadata)

    places = stored.pixels
    if places.dtype == bool:
        places = places.astype(np.uint8)
    used = palette
    if not is_lazy(places):
        if places.min() < 0 or places.max() >= len(palette):
            raise UnreadableError("its palette lacks some of its colours. Export it again.")
        used = palette[np.unique(places)]

    if is_grey(used):
        return StoredImage(pixels=_look_up(palette[:, 0], places), metadata=stored.metadata)
    colours = [_look_up(component, places) for component in palette.T]
    metadata = replace(
        stored.metadata,
        axes=(*stored.metadata.axes, "S"),
        samples_are_colours=True,
        bit_depth=None,
    )
    return StoredImage(pixels=np.stack(colours, axis=-1), metadata=metadata)


def is_grey(palette: Array) -> bool:
    """Tell whether every entry is a grey."""
    return bool((palette == palette[:, :1]).all())


def is_ramp(palette: Array) -> bool:
    """Tell a lookup table for display from a list of a picture's own colours."""
    table = _in_8_bits(palette)
    if len(np.unique(table, axis=0)) < _MIN_RAMP_COLOURS:
        return False
    # Formats whose palette has a fixed length fill it up with black.
    lit = np.flatnonzero(table.any(axis=1))
    unpadded = table[: lit[-1] + 2]

    if is_grey(table):
        # A picture's own greys are often sorted too, but they leave gaps or do not fill a table.
        is_full = len(unpadded) >= _FULL_LENGTH
        return _spans_greys_evenly(table[:, 0]) or (is_full and _turns(table[:, 0]) == 0)
    if len(unpadded) < _MIN_CURVE_LENGTH:
        return _is_straight(table[: lit[-1] + 1])
    return all(_turns(component // _JITTER) <= _MAX_TURNS for component in unpadded.T)


def ramp_colour(palette: Array) -> str:
    """Return the colour to which a lookup table rises from black, or "" if it does not."""
    table = _in_8_bits(palette)
    rises_from_black = not table[0].any() and (np.diff(table, axis=0) >= 0).all()
    if not rises_from_black or not table[-1].any():
        return ""
    return hex_colour(table[-1])


def hex_colour(red_green_blue: Iterable[int]) -> str:
    """Return "#rrggbb" for three levels up to 255."""
    return "#" + bytes(int(level) for level in red_green_blue).hex()


def _in_8_bits(palette: Array) -> Array:
    extra_bits = 8 * (palette.dtype.itemsize - 1)
    table: Array = palette.astype(int) >> extra_bits
    return table


def _spans_greys_evenly(greys: Array) -> bool:
    # Set to a narrower range, a ramp starts and ends with a run of black or white.
    between = greys[(greys > 0) & (greys < _WHITE)]
    if between[0] > between[-1]:
        between = between[::-1]
    even = np.linspace(0, _WHITE, len(between) + 2)[1:-1]
    tolerance = max(even[0], 1) + 1  # a step, and rounding
    is_ordered = _turns(np.trim_zeros(greys, "b")) == 0
    return is_ordered and bool((np.abs(between - even) <= tolerance).all())


def _is_straight(table: Array) -> bool:
    line = np.linspace(table[0], table[-1], len(table))
    return bool((np.abs(table - line) <= 1).all())


def _turns(levels: Array) -> int:
    steps = np.diff(levels)
    directions = np.sign(steps[steps != 0])
    return int(np.count_nonzero(np.diff(directions)))


def _look_up(levels: Array, places: AnyArray) -> AnyArray:
    if is_lazy(places):
        import dask.array as da  # slow to import

        looked_up: AnyArray = da.map_blocks(levels.take, places, dtype=levels.dtype)
        return looked_up
    return levels[places]
