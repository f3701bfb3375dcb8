"""One grey image out of an image's channels, colours or stains."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import DTypeLike

from ..core.arrays import Array, both
from ..core.blocks import Block, map_blocks
from ..core.count import histogram_of
from ..core.histogram import bin_ranges
from ..core.notes import Note, ThresholdError, unknown
from .canonical import COLOURS, CanonicalImage
from .colours import some_colours
from .pixels import Channel
from .stain_fit import fitted_vectors
from .stains import (
    Stains,
    density,
    find_stain,
    is_fitted,
    plain_name,
    unmixing_weights,
    vectors_of,
    white_level,
)

_BLENDS = ("luminance", "maximum")
_RED_SHARE = 0.2126  # of luminance, by Rec. 709
_BLUE_SHARE = 0.0722
_FIRST_CHANNEL = Note(
    "first_channel",
    "The image has several channels, and the first was thresholded.",
    "Name the channel that shows your objects.",
)
_NO_COLOUR = Note(
    "no_colour",
    "The image is grey, so stains cannot be told apart. Its optical density was thresholded.",
    "Use the colour image, or a recipe without a stain.",
)
_STAINS_NOT_FITTED = Note(
    "stains_not_fitted",
    "The image does not show both stains, so their usual vectors were used, and not fitted ones.",
    "Check that the stains are those of the slide, or give your own vectors.",
)


@dataclass(frozen=True)
class ChannelChoice:
    """What a recipe thresholds: its fields `channel`, `stains` and `white`."""

    channel: int | str | None = None
    stains: Stains = None
    white: float | None = None


def channel_options(image: CanonicalImage, stains: Stains = None) -> list[str | int]:
    """Return what a recipe's channel can be for `image`, the default first."""
    if image.rgb:
        return [*_BLENDS, *COLOURS, *vectors_of(stains)]
    if image.channel_names:
        return list(image.channel_names)
    return list(range(image.channel_count))


def has_channel(image: CanonicalImage, wanted: int | str, stains: Stains = None) -> bool:
    """Tell, without reading a pixel, whether a recipe's channel stands for something in `image`."""
    index = stored_index(image, wanted)
    if index is not None:
        return index < image.channel_count
    is_colour = plain_name(str(wanted)) in (*COLOURS, *_BLENDS)
    is_stain = find_stain(wanted, stains) is not None
    return (is_colour or is_stain) and (image.rgb or image.channel_count == 1)


def pick_channel(image: CanonicalImage, choice: ChannelChoice) -> Channel:
    """Return the chosen channel, with only the pixels inside the image's regions valid."""
    channel = _pick(image, choice)
    if image.regions is not None:
        channel = channel.only(image.regions != 0)
    return channel


def _pick(image: CanonicalImage, choice: ChannelChoice) -> Channel:
    wanted = choice.channel
    if wanted is None and image.rgb:
        wanted = "luminance"
    if wanted is None and image.channel_count > 1:
        return replace(_stored(image, 0), notes=(_FIRST_CHANNEL,))
    if wanted is None:
        return _stored(image, 0)
    if isinstance(wanted, int):
        return _numbered(image, wanted)

    grey = image.channel_count == 1
    stain = find_stain(wanted, choice.stains)
    if stain is not None and image.rgb:  # before the colours, since a stain may be called red
        return _stain(image, stain, choice)
    index = stored_index(image, wanted)
    if index is not None:
        return _stored(image, index)
    name = plain_name(wanted)
    if grey and name in (*COLOURS, *_BLENDS):  # grey is the same in any colour
        return _stored(image, 0)
    if grey and stain is not None:
        return replace(_stain(image, stain, choice), notes=(_NO_COLOUR,))
    if image.rgb and name == "luminance":
        return _mixed(image, _luminance, image.data.dtype.newbyteorder("="))
    if image.rgb and name == "maximum":
        return _mixed(image, _maximum, image.data.dtype.newbyteorder("="))
    if stain is not None or name in _BLENDS:
        raise ThresholdError(f"The channel {wanted!r} needs an RGB image, and this is not one.")
    raise unknown("channel", wanted, map(str, channel_options(image, choice.stains)))


def stored_index(image: CanonicalImage, wanted: int | str) -> int | None:
    """Return the index that a name or a number stands for; None if it is no stored channel's."""
    if isinstance(wanted, int):
        if wanted < image.channel_count:
            return wanted
        wanted = str(wanted)
    for names in (image.channel_names, image.details.channel_aliases):
        index = _index_of(wanted, names)
        if index is not None:
            return index
    if wanted.strip().isdecimal():
        return int(wanted)
    return None


def _index_of(wanted: str, names: tuple[str, ...]) -> int | None:
    """Return the channel with this very name, or else with this name in any case."""
    if wanted in names:
        return names.index(wanted)
    plain_names = [plain_name(name) for name in names]
    if plain_name(wanted) in plain_names:
        return plain_names.index(plain_name(wanted))
    return None


def _numbered(image: CanonicalImage, number: int) -> Channel:
    """Return the channel with this index, or if there is none, the one with this number as name."""
    names = image.channel_names
    namesake = _index_of(str(number), names)
    if namesake is None or namesake == number:
        return _stored(image, number)
    if number >= image.channel_count:
        return _stored(image, namesake)
    note = Note(
        "channel_number",
        f"Channel {number} was counted from 0, so the one named “{names[number]}” was "
        f"thresholded, and not the one named “{number}”.",
        f"For the other, ask for channel {namesake}.",
    )
    return replace(_stored(image, number), notes=(note,))


def _stored(image: CanonicalImage, index: int) -> Channel:
    if index >= image.channel_count:
        raise ThresholdError(
            f"There is no channel {index}: the image has {image.channel_count}, counted from 0."
        )
    if image.valid is None:
        return Channel(image.data[:, index])
    return Channel(image.data[:, index], image.valid[:, index])


def _stain(image: CanonicalImage, stain: str, choice: ChannelChoice) -> Channel:
    white = choice.white or image.white or _white_of(image)
    stains = choice.stains
    notes: tuple[Note, ...] = ()
    if is_fitted(stains) and image.rgb:
        fitted = fitted_vectors(some_colours(image), white, vectors_of(stains))
        if fitted is None:
            notes = (_STAINS_NOT_FITTED,)
        else:
            stains = fitted
    weights = unmixing_weights(stain, stains)
    channel = _mixed(image, partial(density, weights=weights, white=white), np.float32)
    return replace(channel, notes=notes)


def _white_of(image: CanonicalImage) -> float:
    whole_numbers = image.data.dtype.kind != "f"
    brightest = 0.0
    if image.data.dtype.itemsize > 1:  # eight bits need no pass over the pixels
        tops = bin_ranges(histogram_of(image.data, image.valid)).tops
        brightest = float(tops.max(initial=0))
    return white_level(brightest, whole_numbers)


def _mixed(
    image: CanonicalImage, mix: Callable[[Sequence[Array]], Array], dtype: DTypeLike
) -> Channel:
    """Return what `mix` makes of red, green and blue. A grey image serves as all three."""

    def mix_block(_: Block, *colours: Array) -> Array:
        return mix(colours)

    indices = [index % image.channel_count for index in range(len(COLOURS))]
    values = map_blocks(mix_block, [image.data[:, index] for index in indices], dtype)
    if image.valid is None:
        return Channel(values)
    red, green, blue = (image.valid[:, index] for index in indices)
    return Channel(values, both(red, both(green, blue)))


def _maximum(colours: Sequence[Array]) -> Array:
    red, green, blue = colours
    return np.asarray(np.maximum(np.maximum(red, green), blue))


def _luminance(colours: Sequence[Array]) -> Array:
    red, green, blue = colours
    if green.itemsize <= 2:
        base = green.astype(np.float32)
    else:
        base = green.astype(np.float64)
    # As differences from green, so that grey stays exactly as it is.
    luminance = base + _RED_SHARE * (red - base) + _BLUE_SHARE * (blue - base)
    if green.dtype.kind == "f":
        return np.asarray(luminance)
    return np.asarray(np.rint(luminance))
