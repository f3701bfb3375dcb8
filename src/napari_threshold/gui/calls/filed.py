"""The file that a layer stands for, and how the layer has come to differ from it."""

from dataclasses import dataclass, replace

import numpy as np
from napari.layers import Image as ImageLayer
from napari.layers import Layer

from ...core.arrays import AnyArray, as_array, is_lazy
from ...core.notes import ThresholdError
from ...core.units import PIXELS, micrometres
from ...image.calibration import stated_sizes
from ...io.read import open_file
from ..layers.description import Description, FileOrigin, description_of
from ..layers.geometry import pixels, unwrapped
from ..layers.reading import capture
from ..model.source import FileChannel, Source


@dataclass(frozen=True)
class PixelSize:
    """Along Y and X, or Z, Y and X."""

    scale: tuple[float, ...]
    unit: str

    def checked_scale(self) -> tuple[float, ...]:
        """Return the sizes, or refuse them if they are no lengths."""
        if micrometres(1, self.unit) is None:
            raise ThresholdError(
                "The layers' scale is not that of their files, and has no unit of length. "
                "Set their units, or give scale in µm."
            )
        return self.scale


@dataclass(frozen=True)
class FiledLayer:
    """A layer whose pixels are those of a file.

    Attributes
    ----------
    channel : FileChannel or None
        The layer's channel, if it holds one of several.
    other_axes, other_size
        What the layer says of the file's axes and pixel size; None where it agrees with the file.
    stacked : tuple of str
        All its files, if a pattern made one image of several.
    """

    name: str
    path: str
    channel: FileChannel | None = None
    other_axes: str | None = None
    other_size: PixelSize | None = None
    stacked: tuple[str, ...] = ()


def filed(layer: Layer) -> FiledLayer:
    """Return a layer's file, or refuse a layer that has none or no longer holds its pixels."""
    layer = unwrapped(layer)
    description = description_of(layer)
    if description is not None and description.origin is not None:
        return _of_known_origin(layer, description, description.origin)
    if layer.source.path is None:
        raise ThresholdError(
            f"The layer “{layer.name}” was not read from a file, and a batch works on files. "
            "Save it and give its path, or use segment or analyze."
        )
    return _of_another_reader(layer, layer.source.path)


def _of_known_origin(layer: Layer, description: Description, origin: FileOrigin) -> FiledLayer:
    if not origin.is_unchanged(layer):
        raise _no_longer_in(origin.path, layer)

    found = FiledLayer(layer.name, origin.path, origin.channel, stacked=origin.stacked)
    if not isinstance(layer, ImageLayer):
        return found
    source = capture(layer, None, None)
    if source.file is not None and source.file.axes != origin.axes:
        found = replace(found, other_axes=source.file.axes)
    if source.size_is_typed or not description.has_calibration_of(source.given):
        found = replace(found, other_size=_size_of(source))
    return found


def _of_another_reader(layer: Layer, path: str) -> FiledLayer:
    """Compare the layer with what a batch would read, since its reader left no description."""
    with open_file(path) as file:
        stored = as_array(file.read(0))
    if not _are_equal(np.squeeze(as_array(pixels(layer))), np.squeeze(stored)):
        raise _no_longer_in(path, layer)

    found = FiledLayer(layer.name, path)
    if not isinstance(layer, ImageLayer):
        return found
    size = _size_of(capture(layer, None, None))
    if size.unit == PIXELS:  # that reader left out the file's calibration, if it has one
        return found
    return replace(found, other_size=size)


def _size_of(source: Source) -> PixelSize:
    sizes = stated_sizes(source.given)
    return PixelSize(tuple(sizes[axis] for axis in "ZYX" if axis in sizes), source.whole_image.unit)


def _are_equal(shown: AnyArray, stored: AnyArray) -> bool:
    """Compare pixels; of chunked arrays only the shapes, as the rest would take a batch's time."""
    if shown.shape != stored.shape:
        return False
    if is_lazy(shown) or is_lazy(stored):
        return True
    return np.array_equal(shown, stored, equal_nan=stored.dtype.kind == "f")


def _no_longer_in(path: str, layer: Layer) -> ThresholdError:
    return ThresholdError(
        f"The layer “{layer.name}” does not hold the pixels of {path}, which a batch would read. "
        "Save the layer and give its path, or give the file's path to use it as it is."
    )
