"""Lay labels from a file on the image that they were made from.

A file keeps a pixel size, but no offset, rotation or channel axis; and the image may have been
opened without its own pixel size.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from napari.layers import Image as ImageLayer
from napari.layers import Labels, Layer

from ...core.arrays import AnyArray, is_lazy
from ...core.units import micrometres
from ...image.axes import without
from ..model.source import Source
from .description import KEY, Description, description_of, file_origin, is_helper
from .files import LayerData
from .geometry import Placed, lies_on, pixels, placed_over, unwrapped
from .meaning import image_of, micrometres_in
from .reading import axes_options

_SAME_SIZE = 1e-4  # a file keeps only so many digits
_OF_IMAGES_ONLY = ("rgb", "contrast_limits", "colormap", "blending")


@dataclass(frozen=True)
class _Fit:
    """An image layer that, with these axes, has the shape of the labels."""

    layer: ImageLayer
    axes: str


def on_their_image(read: LayerData, layers: Sequence[Layer]) -> LayerData:
    """Return a layer that was just read; if it holds labels, on the open image that they fit."""
    description = read.options["metadata"][KEY]  # type: ignore[index]
    images = [layer for layer in layers if isinstance(layer, ImageLayer) and not is_helper(layer)]
    if read.kind != "labels":
        images = [layer for layer in images if not _is_of_wide_integers(layer.dtype)]
        if not _look_like_labels(read.data, description):
            return read
    fits = [fit for layer in images if (fit := _fit(description, layer)) is not None]

    # Images of one shape may differ in pixel size, so one that contradicts the file must be named.
    name = str(read.options["name"])
    named = [fit for fit in fits if _is_named_in(name, fit.layer)]
    agreeing = [fit for fit in fits if _sizes_agree(description, fit)]
    best = [fit for fit in named if fit in agreeing] or named or agreeing
    if not best:
        return read
    fit = ([fit for fit in best if fit.layer.visible] or best)[-1]

    placed = _placed(read.data, fit)
    options = {key: value for key, value in read.options.items() if key not in _OF_IMAGES_ONLY}
    options |= vars(placed) | {"metadata": {KEY: _as_placed(description, placed, fit)}}
    del options["data"]
    return LayerData(placed.data, options, "labels")


def is_astray(labels: Labels, source: Source, images: Sequence[ImageLayer]) -> bool:
    """Tell whether labels from a file have the shape of the source, but lie on no image."""
    if unwrapped(labels).source.path is None or labels.multiscale:
        return False
    shape = pixels(labels).shape
    if _squeezed(shape) != _squeezed(source.whole_image.shape):
        return False
    # Without a slice for the channels, the sliders before theirs would move the wrong axes.
    own_axes = without(source.axes, "S").removeprefix("C")
    if "C" in own_axes and len(shape) < len(own_axes):
        return True
    shared = len(own_axes)
    if "C" in own_axes:
        shared = 2
    return not any(lies_on(labels, image, min(shared, labels.ndim, image.ndim)) for image in images)


def moved_onto(labels: Labels, source: Source) -> Labels:
    """Return a layer to take the place of one that `is_astray`."""
    fit = _Fit(source.layer, source.axes)
    placed = _placed(pixels(labels), fit)
    metadata = dict(labels.metadata)
    description = description_of(labels)
    if description is not None:
        metadata[KEY] = _as_placed(description, placed, fit)
    return placed.as_labels(
        name=labels.name, metadata=metadata, features=labels.features, opacity=labels.opacity
    )


def _look_like_labels(data: AnyArray, description: Description) -> bool:
    """Tell whether a file may be from napari's own writer, which states nothing but the values."""
    if description.unit is not None or "S" in description.axes or is_lazy(data):
        return False
    return _is_of_wide_integers(data.dtype) and data.min() == 0


def _is_of_wide_integers(dtype: np.dtype[np.generic]) -> bool:
    return np.dtype(dtype).kind in "ui" and np.dtype(dtype).itemsize >= 4


def _fit(labels: Description, layer: ImageLayer) -> _Fit | None:
    """Return the meaning of an image's axes with which it has the labels' shape, if any."""
    if pixels(layer).shape[layer.ndim - 2 : layer.ndim] != labels.shape[-2:]:
        return None
    options = axes_options(layer)
    fitting = [
        axes for axes in options if _squeezed(_shape(layer, axes)) == _squeezed(labels.shape)
    ]
    alike = [axes for axes in fitting if without(axes, "CS") == labels.axes]
    if not fitting:
        return None
    return _Fit(layer, (alike or fitting)[0])


def _shape(layer: ImageLayer, axes: str) -> tuple[int, ...]:
    """Return the shape of an image less its channels."""
    lengths = zip(axes, pixels(layer).shape, strict=True)
    return tuple(length for axis, length in lengths if axis not in "CS")


def _squeezed(shape: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(length for length in shape if length > 1)


def _is_named_in(file_name: str, layer: ImageLayer) -> bool:
    names = [layer.name]
    origin = file_origin(layer)
    if origin is not None:
        names.append(Path(origin.path).name.split(".")[0])
    # Whole words, or "well 1" would claim the labels of "well 12".
    return any(re.search(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", file_name) for name in names)


def _sizes_agree(labels: Description, fit: _Fit) -> bool:
    """Tell whether the labels' pixel is as wide as the image's, or either has no stated width."""
    image = image_of(fit.layer, fit.axes)
    own = micrometres(labels.sizes["X"], labels.unit)
    images = micrometres((image.scale or (1,))[-1], image.unit)
    return own is None or images is None or math.isclose(own, images, rel_tol=_SAME_SIZE)


def _placed(data: AnyArray, fit: _Fit) -> Placed:
    return placed_over(fit.layer, fit.axes, data.reshape(_shape(fit.layer, fit.axes)))


def _as_placed(description: Description, placed: Placed, fit: _Fit) -> Description:
    """Return what is known of labels on their image. On one in pixels, they keep their own size."""
    return replace(
        description,
        axes=without(fit.axes, "S").removeprefix("C"),
        shape=placed.data.shape,
        origin=None,
        is_unscaled=micrometres_in(fit.layer.units[-1]) is None,
    )
