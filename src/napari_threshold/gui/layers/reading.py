"""A layer as an image: its pixels, axes, calibration and regions."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import permutations

import numpy as np
from napari.layers import Image as ImageLayer
from napari.layers import Labels, Layer, Shapes

from ...core.arrays import AnyArray, Array, is_lazy
from ...core.notes import ThresholdError
from ...image.axes import without
from ...image.image import ASSUMED_AXES
from ..model.source import FileLink, LayerChannel, Source
from .description import description_of, file_origin, has_typed_size
from .geometry import pixels, to_world
from .meaning import UNKNOWN, image_of, told_axes

_USUAL_SLIDERS = ("", "Z", "TZ", "TCZ")  # by their number
_ELLIPSE_CORNERS = 256
_OPEN_SHAPES = ("line", "path")


def axes_options(layer: Layer) -> list[str]:
    """Return what a layer's axes may mean, the likeliest first; none if it has too many."""
    told = told_axes(layer)
    origin = file_origin(layer)
    samples = ""
    meanings = "TZC"
    if isinstance(layer, ImageLayer) and layer.rgb:
        samples = "S"
        meanings = "TZ"
    elif origin is not None and origin.channel is not None:
        meanings = "TZ"
    if "Y" in told and "X" in told and UNKNOWN not in told and not told.endswith("YX"):
        return [told + samples]

    def unlikeliness(sliders: str) -> tuple[int, bool]:
        pairs = zip(told, sliders, strict=False)
        contradictions = sum(label not in (UNKNOWN, axis) for label, axis in pairs)
        return contradictions, sliders not in _USUAL_SLIDERS

    # The labels come first, but files mislabel time as depth, so the rest stay on offer.
    orders = ["".join(order) for order in permutations(meanings, layer.ndim - 2)]
    return [f"{sliders}YX{samples}" for sliders in sorted(orders, key=unlikeliness)]


def capture(
    layer: ImageLayer, axes: str | None, regions: object, channels: Sequence[LayerChannel] = ()
) -> Source:
    """Return a layer as it is at this moment. `regions` is a layer, an array or None."""
    if not isinstance(layer, ImageLayer):
        raise ThresholdError(f"{layer} is not an Image layer. Choose one.")
    is_chosen = bool(axes)
    if not axes:
        axes = next(iter(axes_options(layer)), None)
    if axes is None:
        raise ThresholdError("The layer has more axes than time, channel and depth. Take a slice.")
    axes = axes.upper()

    image = image_of(layer, axes)
    if is_chosen or "Z" not in axes:
        image = replace(image, notes=tuple(note for note in image.notes if note != ASSUMED_AXES))

    source = partial(
        Source,
        layer,
        image,
        file=_link_to_file(layer, axes),
        size_is_typed=has_typed_size(layer),
        channels=channels,
        channel_images=[image_of(channel.layer, axes) for channel in channels],
    )
    if isinstance(regions, Shapes):
        return source(regions_layer=regions, polygons=_outlines(regions, layer, axes))
    if isinstance(regions, Labels):
        return source(regions_layer=regions, regions=labels_over(regions, layer, axes))
    return source(regions=regions)


def _link_to_file(layer: ImageLayer, axes: str) -> FileLink | None:
    description = description_of(layer)
    if description is None or description.origin is None or len(description.axes) != len(axes):
        return None
    origin = description.origin
    renamed = str.maketrans(description.axes, axes)
    return FileLink(axes=origin.axes.translate(renamed), channel=origin.channel)


def labels_over(labels: Labels, layer: ImageLayer, axes: str) -> AnyArray:
    """Return a copy of a Labels layer's data, in the axes of `layer` less its channels."""
    in_plane = np.s_[-3:, -3:]
    if not np.allclose(to_world(layer)[in_plane], to_world(labels)[in_plane]):
        raise ThresholdError(
            f"The layer {labels.name} does not lie on the image's pixels. "
            "Give it the image's scale and position."
        )
    data = pixels(labels)
    own_axes = without(axes, "S")
    if "C" in own_axes and data.ndim == len(own_axes):
        merged: AnyArray = data.max(own_axes.index("C"))
        return merged
    if is_lazy(data):
        return data
    return np.array(data)


def _outlines(shapes: Shapes, layer: ImageLayer, axes: str) -> list[Array]:
    """Return each closed shape as a polygon over the Y and X pixels of `layer`."""
    plane = [index for index, axis in enumerate(without(axes, "S")) if axis in "YX"]
    from_world = np.linalg.inv(to_world(layer))
    size = len(from_world)
    polygons = []
    for vertices, shape_type in zip(shapes.data, shapes.shape_type, strict=True):
        if shape_type in _OPEN_SHAPES:
            continue
        if shape_type == "ellipse":
            vertices = _ellipse_in(vertices)
        world = np.c_[vertices, np.ones(len(vertices))] @ to_world(shapes).T
        # Layers share their last axes, so pad or cut the first ones.
        world = np.pad(world, ((0, 0), (size, 0)))[:, -size:]
        polygons.append((world @ from_world.T)[:, plane])
    if not polygons:
        raise ThresholdError("The region layer is empty. Draw a polygon, box or ellipse.")
    return polygons


def _ellipse_in(corners: Array) -> Array:
    first, second, _, last = corners
    angles = np.linspace(0, 2 * np.pi, _ELLIPSE_CORNERS)[:, np.newaxis]
    offsets = np.cos(angles) * (second - first) / 2 + np.sin(angles) * (last - first) / 2
    return np.asarray(corners.mean(0) + offsets)
