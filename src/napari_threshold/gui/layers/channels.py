"""Other layers as further channels of an image: which can be, and what they are called."""

from collections.abc import Sequence

import numpy as np
from napari.layers import Image as ImageLayer
from napari.layers import Layer

from ...core.arrays import is_lazy
from ...image.names import unique_names
from ..model.source import FileChannel, LayerChannel
from .description import are_of_one_image, file_origin
from .geometry import lies_on, pixels
from .reading import axes_options

_MEASURABLE = "buif"  # kinds of dtype


def obstacle(other: Layer, layer: ImageLayer, axes: str | None) -> str | None:
    """Return why `other` cannot be a channel of `layer`, or None if it can."""
    if not isinstance(other, ImageLayer) or np.dtype(other.dtype).kind not in _MEASURABLE:
        return "it is not an Image layer of real numbers"
    if pixels(other).shape != pixels(layer).shape:
        return "its shape differs"
    if _are_other_scenes(other, layer):
        return "it is another scene of the file"
    if _has_channels(layer, axes) or _has_channels(other, axes):
        return "one of them has channels or colours of its own"
    if not _lie_alike(other, layer):
        return "its scale, unit or position differs"
    if is_lazy(pixels(other)) != is_lazy(pixels(layer)):
        return "only one of them is chunked"
    return None


def named(layers: Sequence[Layer], chosen: Layer) -> list[LayerChannel]:
    """Return the layers as channels; none if `chosen` is alone.

    Those of one file come first, in its order and under its names, so that an assay made on them
    runs on such files. That is the file of `chosen`, or else the only one.
    """
    if len(layers) < 2:
        return []
    of_files = [layer for layer in layers if _file_channel(layer) is not None]
    of_the_file = [layer for layer in of_files if are_of_one_image(layer, chosen)]
    if not of_the_file and all(are_of_one_image(layer, of_files[0]) for layer in of_files):
        of_the_file = of_files

    by_index = {}
    others = []
    for layer in layers:
        channel = _file_channel(layer)
        if channel is None or layer not in of_the_file or channel.index in by_index:
            others.append(LayerChannel(layer, layer.name))
        else:
            alias = next(iter(channel.aliases), "")
            by_index[channel.index] = LayerChannel(layer, str(channel.in_recipes), alias)
    channels = [by_index[index] for index in sorted(by_index)] + others
    names = unique_names([each.name for each in channels], "Channel")
    return [
        LayerChannel(each.layer, name, each.alias)
        for each, name in zip(channels, names, strict=True)
    ]


def _file_channel(layer: Layer) -> FileChannel | None:
    """Return which channel of a file the layer is, if any."""
    origin = file_origin(layer)
    if origin is None:
        return None
    return origin.channel


def _has_channels(layer: ImageLayer, axes: str | None) -> bool:
    meaning = axes or next(iter(axes_options(layer)), "C")
    return bool(layer.rgb) or "C" in meaning.upper()


def _lie_alike(first: Layer, second: Layer) -> bool:
    units = zip(first.units, second.units, strict=True)
    if not all(one.is_compatible_with(str(other)) for one, other in units):
        return False
    return lies_on(first, second, first.ndim)


def _are_other_scenes(first: Layer, second: Layer) -> bool:
    one = file_origin(first)
    other = file_origin(second)
    if one is None or other is None:
        return False
    return one.path == other.path and one.scene != other.scene
