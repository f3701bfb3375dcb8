"""Files as calibrated layers that remember where they came from."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from napari.components import ViewerModel
from napari.layers import Layer

from ...core.arrays import is_lazy
from ...image.axes import without
from ...image.image import Image
from .geometry import pixels

KEY = "napari-threshold"  # of what we keep in a layer's metadata
_AXIS_ORDER = "CTZYXS"  # channels first, so that results need no channel axis
_LEAST_CONTRAST = 1e-30  # napari refuses limits that are equal


@dataclass(frozen=True, kw_only=True)
class FileOrigin:
    """What a file said that a layer has no place for."""

    path: str
    scene: str
    channel_names: tuple[str, ...]
    white: float | None
    data_id: int

    def is_unchanged(self, layer: Layer) -> bool:
        """Tell whether `layer` still holds the array that was read."""
        return id(pixels(layer)) == self.data_id


def file_origin(layer: Layer) -> FileOrigin | None:
    """Return where a layer came from, if it was opened here."""
    origin = layer.metadata.get(KEY)
    if isinstance(origin, FileOrigin):
        return origin
    return None


def add_scenes(viewer: ViewerModel, scenes: list[Image], path: Path) -> None:
    """Add a layer for each scene, with only the first one showing."""
    for image in reversed(scenes):
        name = path.name
        if len(image.scenes) > 1:
            number = image.scenes.index(image.scene) + 1
            name += f" [{image.scene}, {number} of {len(image.scenes)}]"
        layer = _add_image(viewer, image, name, path)
        layer.visible = image is scenes[0]


def _add_image(viewer: ViewerModel, image: Image, name: str, path: Path) -> Layer:
    axes = "".join(sorted(image.axes, key=_AXIS_ORDER.index))
    data = image.data.transpose([image.axes.index(axis) for axis in axes])
    is_rgb = "S" in axes
    contrast_limits = None
    if is_rgb and data.dtype != np.uint8 and not is_lazy(data):
        contrast_limits = (0, max(float(np.nanmax(data)), _LEAST_CONTRAST))

    own_axes = without(axes, "S")
    sides = dict(zip(without(image.axes, "TCS"), image.scale or (), strict=False))
    units = dict.fromkeys(sides, image.unit)
    origin = FileOrigin(
        path=str(path.absolute()),
        scene=image.scene,
        channel_names=image.channel_names,
        white=image.white,
        data_id=id(data),
    )
    return viewer.add_image(
        data,
        name=name,
        rgb=is_rgb,
        contrast_limits=contrast_limits,
        scale=[sides.get(axis, 1) for axis in own_axes],
        units=[units.get(axis, "pixel") for axis in own_axes],
        axis_labels=list(own_axes.lower()),
        metadata={KEY: origin},
    )
