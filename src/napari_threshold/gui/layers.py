"""The quirks of napari's layers: what their axes mean, and where their pixels lie."""

from itertools import permutations
from typing import Any

import numpy as np

from ..core.arrays import AnyArray, Array, is_lazy
from ..core.notes import ThresholdError
from ..core.units import PIXELS, micrometres, spelled
from ..image.image import Image

Layer = Any  # napari is not a dependency, so its types are not at hand
KEY = "napari-threshold"  # of what we keep in a layer's metadata
_MEANINGS = {
    **dict.fromkeys(("t", "time", "frame", "frames"), "T"),
    **dict.fromkeys(("c", "ch", "channel", "channels"), "C"),
    **dict.fromkeys(("z", "depth", "plane", "slice"), "Z"),
    **{"y": "Y", "x": "X"},
}


def kind(layer: Layer) -> str:
    """Return "image", "labels", "shapes" and so on. Layers come as proxies of their class."""
    from napari import layers

    names = ("Image", "Labels", "Shapes")
    return next((name.lower() for name in names if isinstance(layer, getattr(layers, name))), "")


def pixels(layer: Layer) -> AnyArray:
    """Return a layer's data at full resolution, without the proxy that plugins are handed."""
    layer = getattr(layer, "__wrapped__", layer)
    return layer.data[0] if layer.multiscale else layer.data


def axes_options(layer: Layer) -> list[str]:
    """Return what a layer's axes may mean, the likeliest first."""
    told = [_MEANINGS.get(str(label).strip().lower(), "?") for label in layer.axis_labels]
    samples, leading = "S" * getattr(layer, "rgb", False), layer.ndim - 2
    if {"Y", "X"} <= set(told) and told[-2:] != ["Y", "X"] and "?" not in told:
        return ["".join(told) + samples]
    usual = ["", "Z", "TZ", "TCZ"][min(leading, 3)]
    options = ["".join(p) for p in permutations("TZ" if samples else "TZC", leading)]
    if not options:
        raise ThresholdError("The layer has more axes than time, channel and depth. Take a slice.")
    # Labels come first, but files mislabel time as depth, so the rest stay on offer.
    options.sort(
        key=lambda o: (sum(t not in ("?", a) for t, a in zip(told, o, strict=False)), o != usual)
    )
    return [f"{option}YX{samples}" for option in options]


def to_world(layer: Layer) -> Array:
    """Return the matrix from a layer's pixels to the world, with all its transforms."""
    origin, *ends = (
        np.array(layer.data_to_world(p)) for p in np.eye(layer.ndim + 1, layer.ndim, -1)
    )
    matrix = np.eye(layer.ndim + 1)
    matrix[:-1] = np.transpose([*(end - origin for end in ends), origin])
    return matrix


def image_of(layer: Layer, axes: str) -> Image:
    """Return a layer's pixels with their calibration."""
    own = axes.replace("S", "")
    if len(own) != layer.ndim:
        raise ThresholdError(f"axes is {axes!r}, but the layer has {layer.ndim} axes.")
    spatial = [index for index, axis in enumerate(own) if axis in "ZYX"]
    steps = np.linalg.norm(to_world(layer)[:-1, spatial], axis=0)
    units = [spelled(str(layer.units[index])) for index in spatial]
    unit = units[own.replace("T", "").replace("C", "").index("X")]
    if size := micrometres(1, unit):
        steps *= [(micrometres(1, other) or size) / size for other in units]
    scale = tuple(float(f"{step:.12g}") for step in steps)
    names = tuple(layer.metadata.get(KEY, {}).get("channel_names", ()))
    return Image(pixels(layer), axes, scale, None if unit == PIXELS else unit, names)


def overlay(
    source: Layer, axes: str, data: AnyArray, corner: Any = 0
) -> tuple[AnyArray, dict[str, Any]]:
    """Return `data`, which lacks the channel axis, and the arguments that lay it over `source`.

    `corner` is the source pixel at which `data` starts.
    """
    own = axes.replace("S", "")
    scale, translate = np.array(source.scale, float), np.array(source.translate, float)
    matrix = np.array(source.affine.affine_matrix)
    linear = np.linalg.solve(matrix, to_world(source))[:-1, :-1]
    translate += linear @ np.broadcast_to(corner, len(own))
    first = int(own.startswith("C"))  # napari itself repeats a layer along the axes before its own
    if "C" in own[1:]:  # one thick slice then lies over all the channels
        channel = own.index("C")
        count = pixels(source).shape[axes.index("C")]
        translate[channel] += (count - 1) / 2 * scale[channel]
        scale[channel] *= count
        data = data[(slice(None),) * channel + (None,)]
    shear = np.eye(len(own))
    # napari gives the upper triangle as a row, but any other shear as a matrix.
    shear[np.triu_indices(len(own), 1) if np.ndim(source.shear) == 1 else ...] = source.shear
    kept = slice(first, None)
    return data, {
        "scale": scale[kept],
        "translate": translate[kept],
        "rotate": np.array(source.rotate)[kept, kept],
        "shear": shear[kept, kept],
        "affine": matrix[kept, kept],
        "units": source.units[kept],
        "axis_labels": source.axis_labels[kept],
    }


def labels_over(labels: Layer, source: Layer, axes: str) -> AnyArray:
    """Return a copy of a Labels layer's data, in the axes of `source` less its channels."""
    ours, theirs = (np.array(m)[-3:, -3:] for m in (to_world(source), to_world(labels)))
    if not np.allclose(ours, theirs):
        raise ThresholdError(
            f"The layer {labels.name} does not lie on the image's pixels. "
            "Give it the image's scale and position."
        )
    data, own = pixels(labels), axes.replace("S", "")
    if "C" in own and data.ndim == len(own):
        return data.max(own.index("C"))
    return data if is_lazy(data) else np.array(data)


def outlines(shapes: Layer, source: Layer, axes: str) -> list[Array]:
    """Return each closed shape as a polygon over the Y and X pixels of `source`."""
    own, found = axes.replace("S", ""), []
    matrix = np.linalg.inv(to_world(source))
    for vertices, shape in zip(shapes.data, shapes.shape_type, strict=True):
        if shape in ("line", "path"):
            continue
        if shape == "ellipse":  # given by the corners of its box
            turn, (a, b, _, d) = np.linspace(0, 2 * np.pi, 256)[:, None], vertices
            vertices = vertices.mean(0) + np.cos(turn) * (b - a) / 2 + np.sin(turn) * (d - a) / 2
        world = np.c_[vertices, np.ones(len(vertices))] @ to_world(shapes).T
        world = np.pad(world, ((0, 0), (len(matrix), 0)))[:, -len(matrix) :]
        found.append((world @ matrix.T)[:, sorted([own.index("Y"), own.index("X")])])
    return found


def add_image(viewer: Any, image: Image, name: str, path: str) -> Layer:
    """Add an image as one calibrated layer, with its channels first."""
    axes = "".join(sorted(image.axes, key="CTZYXS".index))
    data = image.data.transpose([image.axes.index(axis) for axis in axes])
    spatial = [axis for axis in image.axes if axis in "ZYX"]
    steps = dict(zip(spatial, image.scale or (), strict=False))
    own = axes.replace("S", "")
    options, origin = {}, {"path": path, "scene": image.scene, "data": id(data)}
    if "S" in axes and data.dtype != np.uint8 and not is_lazy(data):
        options["contrast_limits"] = (0, max(float(np.nanmax(data)), 1e-30))
    return viewer.add_image(
        data,
        name=name,
        rgb="S" in axes,
        scale=[steps.get(axis, 1) for axis in own],
        units=[image.unit if axis in steps else "pixel" for axis in own],
        axis_labels=list(own.lower()),
        metadata={KEY: origin | {"channel_names": image.channel_names}},
        **options,
    )
