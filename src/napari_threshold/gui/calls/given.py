"""The image of a command, and the labels that lie over it, as the library takes them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from napari.layers import Image as ImageLayer
from napari.layers import Labels, Layer, Shapes

from ...core.arrays import AnyArray, as_array, holds_layer, is_layer, is_lazy
from ...core.memory import require
from ...core.notes import ThresholdError
from ...image.image import FileDetails, Image
from ...recipe.recipe import Recipe
from ..layers.channels import named, obstacle
from ..layers.geometry import pixels, unwrapped
from ..layers.meaning import image_of
from ..layers.reading import capture, labels_over
from ..model.source import LayerChannel, Source


@dataclass(frozen=True)
class Given:
    """An image with the `axes` that are still to be said of it. Only layers have a `source`."""

    image: Any
    axes: str | None
    source: Source | None = None

    @classmethod
    def of(cls, image: object, axes: str | None) -> "Given":
        """Take an array, a layer, or a list of layers as channels. `axes` are each layer's."""
        if not holds_layer(image):
            return cls(image, axes)
        layers = _image_layers(image)
        source = capture(layers[0], axes, None, _as_channels(layers, axes))
        if not source.channels:
            return cls(source.given, None, source)
        return cls(_stacked(source), None, source)

    def labels(self, labels: Any, name: str) -> Any:
        """Return a Labels or Shapes layer as an array over the image, and all else as it is."""
        if not is_layer(labels):
            return labels
        if not isinstance(labels, Labels | Shapes):
            raise ThresholdError(
                f"The layer “{labels.name}” cannot be the {name}. Give a Labels or Shapes layer."
            )
        source = self.source
        if source is None and isinstance(labels, Shapes):
            raise ThresholdError(
                f"The shapes of “{labels.name}” have no place on an array. "
                "Give the image as a layer too."
            )
        if source is None:
            return pixels(labels)
        if isinstance(labels, Labels):
            return labels_over(labels, source.layer, source.axes)
        drawn_on = capture(source.layer, source.axes, labels).segmenter.image
        assert drawn_on.regions is not None
        return drawn_on.restore(drawn_on.regions)

    def check_channel(self, wanted: int | str | None) -> None:
        """Refuse a channel of the layers' file that is not among them."""
        if self.source is not None:
            self.source.check_channel(wanted)

    def named_in(self, recipe: Recipe) -> Recipe:
        """Return the recipe with the channel of its file that a lone layer holds, if any."""
        self.check_channel(recipe.channel)
        source = self.source
        if source is None or source.channels or source.file_channel is None:
            return recipe
        return source.file_channel.named_in(recipe)


def _image_layers(image: object) -> list[Layer]:
    if is_layer(image):
        layers = [image]
    elif isinstance(image, Sequence):
        layers = list(image)
    else:
        raise ThresholdError("Channels have an order, and a selection has none. Give a list.")
    for layer in layers:
        if not is_layer(layer):
            raise ThresholdError("The list holds both layers and other things. Give only layers.")
        if not isinstance(layer, ImageLayer):
            raise ThresholdError(f"“{layer!s:.60}” is not an Image layer. Give one as the image.")
    return [unwrapped(layer) for layer in layers]


def _as_channels(layers: list[Layer], axes: str | None) -> list[LayerChannel]:
    """Return the layers under the dock's names for them, but in the order that was given."""
    first, *others = layers
    for other in others:
        if layers.count(other) > 1:
            raise ThresholdError(f"The layer “{other.name}” is in the list twice.")
        cause = obstacle(other, first, axes)
        if cause is not None:
            raise ThresholdError(f"“{other.name}” cannot be a channel of “{first.name}”: {cause}.")
    return sorted(named(layers, first), key=lambda channel: layers.index(channel.layer))


def _stacked(source: Source) -> Image:
    """Return one image with a channel for each layer."""
    arrays = [as_array(image_of(each.layer, source.axes)) for each in source.channels]
    if not is_lazy(arrays[0]):
        dtype = np.result_type(*[array.dtype for array in arrays])
        require(len(arrays) * arrays[0].size * dtype.itemsize, "Joining the layers as channels")
    data: AnyArray
    if any(map(np.ma.isMaskedArray, arrays)):
        data = np.ma.stack(arrays)
    else:
        data = np.stack(arrays)
    return replace(
        source.given,
        data=data,
        axes=f"C{source.axes}",
        channel_names=tuple(channel.name for channel in source.channels),
        details=FileDetails(channel_aliases=tuple(each.alias for each in source.channels)),
    )
