"""Where a layer's pixels lie in the world, and how another layer is laid over them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from napari.components import ViewerModel
from napari.layers import Labels, Layer

from ...core.arrays import AnyArray, Array
from ...image.axes import without

if TYPE_CHECKING:
    from pint import Unit

_SAME_STEP = 1e-6  # of a pixel
_SAME_PLACE = 1e-3


def unwrapped(layer: Layer) -> Layer:
    """Return a layer without the proxy that plugins are handed."""
    return getattr(layer, "__wrapped__", layer)


def pixels(layer: Layer) -> AnyArray:
    """Return a layer's data at full resolution."""
    layer = unwrapped(layer)
    data: AnyArray = layer.data
    if layer.multiscale:
        data = layer.data[0]
    return data


def to_world(layer: Layer) -> Array:
    """Return the matrix from a layer's pixels to the world, in the layer's own units."""
    origin = np.array(layer.data_to_world(np.zeros(layer.ndim)))
    matrix = np.eye(layer.ndim + 1)
    matrix[:-1, -1] = origin
    for axis, one_step in enumerate(np.eye(layer.ndim)):
        matrix[:-1, axis] = layer.data_to_world(one_step) - origin
    return matrix


def to_world_in(layer: Layer, units: "Sequence[Unit] | None") -> Array:
    """Return the matrix from a layer's pixels to a world whose last axes have these units.

    An axis whose unit cannot be converted keeps its numbers, as it does on napari's canvas.
    """
    matrix = to_world(layer)
    pairs = zip(reversed(layer.units), reversed(units or ()), strict=False)
    for from_last, (own, wanted) in enumerate(pairs, start=1):
        if own != wanted and own.is_compatible_with(str(wanted)):
            matrix[layer.ndim - from_last] *= (1.0 * own).m_as(str(wanted))
    return matrix


def to_viewer(layer: Layer, viewer: ViewerModel) -> Array:
    """Return the matrix from a layer's pixels to the coordinates of sliders, camera and mouse."""
    # Only newer versions of napari convert all layers to one unit.
    return to_world_in(layer, getattr(viewer.dims, "units", None))


def pixel_at(layer: Layer, viewer: ViewerModel, position: Sequence[float] | Array) -> Array:
    """Return a position in the viewer in a layer's pixels. Layers share their last axes."""
    own = np.asarray(position, float)[-layer.ndim :]
    return np.linalg.solve(to_viewer(layer, viewer), [*own, 1])[:-1]


def lies_on(layer: Layer, image: Layer, ndim: int) -> bool:
    """Tell whether two layers have their pixels in the same places, along the last `ndim` axes."""
    last = np.s_[-ndim - 1 : -1, -ndim - 1 :]
    wanted = to_world(image)[last]
    apart = np.abs(to_world_in(layer, image.units)[last] - wanted)
    steps = np.linalg.norm(wanted[:, :-1], axis=1, keepdims=True)
    return bool(np.all(apart <= steps * [*[_SAME_STEP] * ndim, _SAME_PLACE]))


@dataclass(frozen=True, kw_only=True)
class Placed:
    """Data with the arguments of a napari layer that say where it lies."""

    data: AnyArray
    scale: Array
    translate: Array
    rotate: Array
    shear: Array
    affine: Array
    units: Sequence[object]
    axis_labels: Sequence[str]

    def as_labels(self, **options: object) -> Labels:
        """Return it as a Labels layer."""
        return Labels(**vars(self), **options)


def placed_over(
    layer: Layer, axes: str, data: AnyArray, corner: Sequence[int] | None = None
) -> Placed:
    """Lay `data`, which lacks the channel axis, over `layer`; from its pixel `corner` on."""
    own_axes = without(axes, "S")
    scale = np.array(layer.scale, float)
    translate = np.array(layer.translate, float)
    affine = np.array(layer.affine.affine_matrix)
    if corner is not None:
        before_affine = np.linalg.solve(affine, to_world(layer))[:-1, :-1]
        translate += before_affine @ corner

    kept = slice(None)
    if own_axes.startswith("C"):  # napari itself repeats a layer along the axes before its own
        kept = slice(1, None)
    elif "C" in own_axes:  # one thick slice lies over all the channels
        channel_axis = own_axes.index("C")
        channel_count = pixels(layer).shape[axes.index("C")]
        translate[channel_axis] += (channel_count - 1) / 2 * scale[channel_axis]
        scale[channel_axis] *= channel_count
        data = data[(*[slice(None)] * channel_axis, np.newaxis)]

    return Placed(
        data=data,
        scale=scale[kept],
        translate=translate[kept],
        rotate=np.array(layer.rotate)[kept, kept],
        shear=_shear_matrix(layer)[kept, kept],
        affine=affine[kept, kept],
        units=layer.units[kept],
        axis_labels=layer.axis_labels[kept],
    )


def _shear_matrix(layer: Layer) -> Array:
    # napari gives the upper triangle as a row, but any other shear as a matrix.
    if np.ndim(layer.shear) == 2:
        return np.array(layer.shear, float)
    matrix = np.eye(layer.ndim)
    matrix[np.triu_indices(layer.ndim, 1)] = layer.shear
    return matrix
