"""Images from files as calibrated layers that remember where they came from."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from uuid import UUID, uuid4

from napari.components import ViewerModel
from napari.layers import Layer

from ...batches.sets.image_set import ImageSet
from ...core.arrays import AnyArray
from ...image.axes import arranged, without
from ...image.canonical import COLOURS
from ...image.image import FileDetails, Image
from ..model.fingerprint import fingerprint
from ..model.source import FileChannel
from .appearance import channel_colormaps, contrast_limits
from .description import KEY, Description, FileOrigin

_AXIS_ORDER = "CTZYXS"  # channels first, so that results need no channel axis


class LayerData(NamedTuple):
    """A layer as napari's readers give it."""

    data: AnyArray
    options: dict[str, object]
    kind: str


class _Part(NamedTuple):
    """What one layer shows of an image."""

    image: Image
    channel: FileChannel | None = None
    colormap: str | None = None


def add_scenes(viewer: ViewerModel, scenes: list[Image], path: Path) -> None:
    """Add one layer for each scene, with its channels on a slider."""
    for layer in layers_of(scenes, path, split_channels=False):
        viewer.add_layer(Layer.create(layer.data, layer.options, layer.kind))


def layers_of_set(image: Image, image_set: ImageSet) -> list[LayerData]:
    """Return a layer for each channel of an image that a batch reads from these files."""
    layers = layers_of([image], image_set.path, split_channels=True)
    if not image_set.is_stacked:
        return layers
    files = tuple(map(str, image_set.paths))
    for layer in layers:
        metadata = layer.options["metadata"]
        assert isinstance(metadata, dict)
        description = metadata[KEY]
        metadata[KEY] = replace(description, origin=replace(description.origin, stacked=files))
    return layers


def layers_of(scenes: list[Image], path: Path, *, split_channels: bool) -> list[LayerData]:
    """Return the layers for the scenes of a file. Only the first scene shows, and it is on top."""
    layers = []
    for image in reversed(scenes):
        parts = [_Part(image)]
        if split_channels:
            parts = _channels_of(image)
        opening = uuid4()
        for part in parts:
            layer = _layer_for(part, image, path, opening)
            layer.options["visible"] = image is scenes[0]
            layers.append(layer)
    return layers


def _channels_of(image: Image) -> list[_Part]:
    details = image.details
    if "C" in image.axes:
        letter = "C"
        count = image.data.shape[image.axes.index(letter)]
        names = image.channel_names or ("",) * count
    elif "S" in image.axes and details.composite:
        letter = "S"
        names = COLOURS
    elif "S" in image.axes:
        return [_Part(image)]
    else:
        (colormap,) = channel_colormaps([""], details.channel_colours)
        return [_Part(image, colormap=colormap)]

    axes = without(image.axes, letter)
    planes = arranged(image.data, image.axes, letter + axes)
    parts = []
    for index, colormap in enumerate(channel_colormaps(names, details.channel_colours)):
        aliases = details.channel_aliases[index : index + 1]
        channel = FileChannel(index=index, count=len(names), name=names[index], aliases=aliases)
        one_channel = replace(
            image,
            data=planes[index],
            axes=axes,
            channel_names=(str(channel.in_recipes),),
            details=FileDetails(channel_aliases=aliases, labels=details.labels),
        )
        parts.append(_Part(one_channel, channel, colormap))
    return parts


def _layer_for(part: _Part, whole: Image, path: Path, opening: UUID) -> LayerData:
    image = part.image
    axes = "".join(sorted(image.axes, key=_AXIS_ORDER.index))
    data = arranged(image.data, image.axes, axes)
    spatial = without(image.axes, "TCS")
    units = dict.fromkeys(spatial, image.unit)

    origin = FileOrigin(
        path=str(path.absolute()),
        scene=whole.scene,
        axes=whole.axes,
        channel=part.channel,
        opening=opening,
        data_id=id(data),
        fingerprint=fingerprint(data),
    )
    description = replace(Description.of(image, origin), axes=axes, shape=data.shape)
    # Time counts frames, so that labels lie on their source whether or not they state its step.
    own_axes = without(axes, "S")
    options: dict[str, object] = {
        "name": _name(part, path),
        "scale": [description.sizes.get(axis, 1) for axis in own_axes],
        "units": [units.get(axis) or "pixel" for axis in own_axes],
        "axis_labels": list(own_axes.lower()),
        "metadata": {KEY: description},
    }
    if image.details.labels and data.dtype.kind in "ui" and "S" not in axes:
        return LayerData(data, options, "labels")

    options["rgb"] = "S" in axes
    options["contrast_limits"] = contrast_limits(image)
    if part.colormap is not None:
        options["colormap"] = part.colormap
    if part.channel is not None:
        options["blending"] = "additive"
    return LayerData(data, options, "image")


def _name(part: _Part, path: Path) -> str:
    image = part.image
    name = path.name
    if len(image.scenes) > 1:
        number = image.scenes.index(image.scene) + 1
        name += f" [{image.scene}, {number} of {len(image.scenes)}]"
    if part.channel is None:
        return name
    channel = part.channel.name or f"channel {part.channel.index}"
    return f"{channel} - {name}"  # first, for the layer list cuts long names short
