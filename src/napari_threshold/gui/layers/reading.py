"""A layer as an image: its pixels, axes, calibration and regions."""

from itertools import permutations

import numpy as np
from napari.layers import Image as ImageLayer
from napari.layers import Labels, Shapes

from ...core.arrays import AnyArray, Array, is_lazy
from ...core.notes import ThresholdError
from ...core.units import PIXELS, micrometres, spelled
from ...image.axes import without
from ...image.image import Image
from ..model.source import Source
from .files import file_origin
from .geometry import pixels, to_world

_MEANINGS = {
    **dict.fromkeys(("t", "time", "frame", "frames"), "T"),
    **dict.fromkeys(("c", "ch", "channel", "channels"), "C"),
    **dict.fromkeys(("z", "depth", "plane", "slice"), "Z"),
    "y": "Y",
    "x": "X",
}
_UNKNOWN = "?"
_USUAL_SLIDERS = ("", "Z", "TZ", "TCZ")  # by their number
_ELLIPSE_CORNERS = 256
_OPEN_SHAPES = ("line", "path")
_SCALE_DIGITS = 12  # leaves out the rounding errors of the transforms


def axes_options(layer: ImageLayer) -> list[str]:
    """Return what a layer's axes may mean, the likeliest first; none if it has too many."""
    told = "".join(_MEANINGS.get(str(name).strip().lower(), _UNKNOWN) for name in layer.axis_labels)
    samples = ""
    meanings = "TZC"
    if layer.rgb:
        samples = "S"
        meanings = "TZ"
    if "Y" in told and "X" in told and _UNKNOWN not in told and not told.endswith("YX"):
        return [told + samples]

    def unlikeliness(sliders: str) -> tuple[int, bool]:
        pairs = zip(told, sliders, strict=False)
        contradictions = sum(label not in (_UNKNOWN, axis) for label, axis in pairs)
        return contradictions, sliders not in _USUAL_SLIDERS

    # The labels come first, but files mislabel time as depth, so the rest stay on offer.
    orders = ["".join(order) for order in permutations(meanings, layer.ndim - 2)]
    return [f"{sliders}YX{samples}" for sliders in sorted(orders, key=unlikeliness)]


def capture(layer: ImageLayer, axes: str | None, regions: object) -> Source:
    """Return a layer as it is at this moment. `regions` is a layer, an array or None."""
    if not isinstance(layer, ImageLayer):
        raise ThresholdError(f"{layer} is not an Image layer. Choose one.")
    if not axes:
        axes = next(iter(axes_options(layer)), None)
    if axes is None:
        raise ThresholdError("The layer has more axes than time, channel and depth. Take a slice.")
    axes = axes.upper()

    image = _image_of(layer, axes)
    if isinstance(regions, Shapes):
        return Source(layer, image, regions_layer=regions, polygons=_outlines(regions, layer, axes))
    if isinstance(regions, Labels):
        labels = labels_over(regions, layer, axes)
        return Source(layer, image, regions_layer=regions, regions=labels)
    return Source(layer, image, regions=regions)


def _image_of(layer: ImageLayer, axes: str) -> Image:
    own_axes = without(axes, "S")
    if len(own_axes) != layer.ndim:
        raise ThresholdError(f"axes is {axes!r}, but the layer has {layer.ndim} axes.")
    if "X" not in own_axes:
        raise ThresholdError(f"axes is {axes!r}. Use Y, X and any of T, C, Z and S, each once.")

    unit = spelled(str(layer.units[own_axes.index("X")]))
    unit_size = micrometres(1, unit)
    matrix = to_world(layer)
    scale = []
    for index, axis in enumerate(own_axes):
        if axis not in "ZYX":
            continue
        side = np.linalg.norm(matrix[:-1, index])
        own_unit_size = micrometres(1, spelled(str(layer.units[index])))
        if unit_size is not None and own_unit_size is not None:
            side *= own_unit_size / unit_size
        scale.append(float(f"{side:.{_SCALE_DIGITS}g}"))

    stated_unit = None
    if unit != PIXELS:
        stated_unit = unit
    origin = file_origin(layer)
    channel_names: tuple[str, ...] = ()
    white = None
    if origin is not None:
        channel_names = origin.channel_names
    if origin is not None and origin.is_unchanged(layer):
        white = origin.white
    return Image(pixels(layer), axes, tuple(scale), stated_unit, channel_names, white=white)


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
