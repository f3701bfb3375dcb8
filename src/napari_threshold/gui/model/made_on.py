"""Which image a setting was made for, so that the dock can say when it is used on another."""

from dataclasses import dataclass

import numpy as np

from .source import Layer, Source


@dataclass(frozen=True, kw_only=True)
class MadeOn:
    """A layer as it was when a setting was made on it.

    Attributes
    ----------
    layer : Layer or None
        None once it has been closed.
    depth : str
        What its pixels are, such as "16-bit".
    channel : int, str or None
        What was thresholded, if the layer has several channels or colours.
    """

    layer: Layer | None
    name: str
    depth: str
    channel: int | str | None

    @classmethod
    def of(cls, source: Source, channel: int | str | None, *, in_assay: bool) -> "MadeOn":
        """Return the layer that a structure on this channel thresholds now."""
        layer = source.layer
        if in_assay:
            layer = source.layer_of(channel) or layer
        depth = _depth(np.dtype(source.whole_image.data.dtype))
        if source.whole_image.channel_count == 1:
            channel = None
        return cls(layer=layer, name=layer.name, depth=depth, channel=channel)

    @property
    def title(self) -> str:
        """What the layer is called now, or was called."""
        if self.layer is None:
            return self.name
        return self.layer.name

    def has_left(self, layers: list[Layer]) -> bool:
        """Tell whether it still holds a layer that is not among these."""
        return self.layer is not None and self.layer not in layers


def _depth(dtype: np.dtype[np.generic]) -> str:
    if dtype.kind == "f":
        return "floating-point"
    if dtype.kind == "b":
        return "binary"
    return f"{8 * dtype.itemsize}-bit"
