"""The dock's settings as a Python script."""

import numpy as np
from napari.layers import Image, Labels

from ...image.axes import without
from ...image.image import ASSUMED_AXES
from ...recipe.assay.wording import assay_code
from ...recipe.wording import recipe_code
from ..model.snapshot import Snapshot
from ..model.source import Layer, Source
from .description import Description, are_of_one_image, description_of, file_origin
from .geometry import pixels

_WITHOUT_CORRECTIONS = """\
# The corrections that were made by hand are not included: this finds the objects anew, so its
# numbers differ from the corrected tables. To keep the corrections, save the results.
"""
_ON_A_FILE = """\
import napari_threshold as nt

recipe = {recipe}
image = nt.read({path!r}, scene={scene!r})
result = nt.segment(image, recipe{overrides})
labels = result.labels
print(result.objects)
"""
_ON_A_LAYER = """\
import napari
import napari_threshold as nt

# Run this in napari's console.
viewer = napari.current_viewer()
recipe = {recipe}
image = nt.Image({arguments})
result = nt.segment(image, recipe, scale={scale!r}, unit={unit!r})
labels = result.labels
print(result.objects)
"""
_BY_COMMAND = """\
import napari
import npe2
import napari_threshold as nt

# Run this in napari's console.
viewer = napari.current_viewer()
recipe = {recipe}
layer = npe2.PluginManager.instance().commands.execute(
    "napari-threshold.segment_layer",
    args=({layer}, recipe),
    kwargs={{{options}}},
)
labels = layer.data
print(layer.features)
"""
_ASSAY_ON_A_FILE = """\
import napari_threshold as nt

assay = {assay}
image = nt.read({path!r}, scene={scene!r})
analysis = nt.analyze(image, assay{overrides})
print(analysis.summary)
"""
_ASSAY_ON_LAYERS = """\
import napari
import numpy as np
import napari_threshold as nt

# Run this in napari's console.
viewer = napari.current_viewer()
assay = {assay}
image = nt.Image({arguments})
analysis = nt.analyze(image, assay, scale={scale!r}, unit={unit!r}{labels})
print(analysis.summary)
"""


def script_for(snapshot: Snapshot) -> str:
    """Return a script that makes the same tables: from the file if it can, else from the viewer."""
    comment = ""
    if snapshot.corrections:
        comment = _WITHOUT_CORRECTIONS
    if snapshot.is_assay:
        return comment + _assay_script(snapshot)
    return comment + _recipe_script(snapshot)


def _recipe_script(snapshot: Snapshot) -> str:
    source = snapshot.source
    code = recipe_code(snapshot.recipe)
    reading = _reading_of(source)
    is_in_its_file = not source.channels or _is_the_whole_file(source)
    if reading is not None and is_in_its_file and source.regions_layer is None:
        return _ON_A_FILE.format(recipe=code, **reading)

    options = [f'"axes": {source.axes!r}']
    if source.regions_layer is not None:
        options.append(f'"regions": {_in_viewer(source.regions_layer)}')
    if source.channels:
        layers = ", ".join(_in_viewer(channel.layer) for channel in source.channels)
        options.append(f'"channels": [{layers}]')
    if source.regions_layer is not None or source.channels:
        layer = _in_viewer(source.layer)
        return _BY_COMMAND.format(recipe=code, layer=layer, options=", ".join(options))

    image = source.given
    arguments = _image_arguments(source)
    return _ON_A_LAYER.format(recipe=code, arguments=arguments, scale=image.scale, unit=image.unit)


def _assay_script(snapshot: Snapshot) -> str:
    source = snapshot.source
    code = assay_code(snapshot.assay_for(*snapshot.structures.tabs))
    reading = _reading_of(source)
    if reading is not None and _is_the_whole_file(source) and not snapshot.labels:
        return _ASSAY_ON_A_FILE.format(assay=code, **reading)

    given = [
        f"{tab.name!r}: {_labels_code(tab.labels, source)}"
        for tab in snapshot.structures.tabs
        if tab.name in snapshot.labels
    ]
    labels = ""
    if given:
        labels = f", labels={{{', '.join(given)}}}"
    return _ASSAY_ON_LAYERS.format(
        assay=code,
        arguments=_image_arguments(source),
        scale=source.given.scale,
        unit=source.given.unit,
        labels=labels,
    )


def _reading_of(source: Source) -> dict[str, str] | None:
    """Return the path, scene and overrides that read the source, if its file still holds it."""
    description = description_of(source.layer)
    if description is None or description.origin is None or source.file is None:
        return None
    for layer, _ in source.named_layers:
        origin = file_origin(layer)
        if origin is None or origin.stacked or not origin.is_unchanged(layer):
            return None
    origin = description.origin
    overrides = _overrides(source, source.file.axes, description, origin.axes)
    return {"path": origin.path, "scene": origin.scene, "overrides": overrides}


def _is_the_whole_file(source: Source) -> bool:
    """Tell whether the source has all the channels of its file, and no others."""
    if source.file_channel is None:
        return not source.channels
    layers = [layer for layer, _ in source.named_layers]
    if len(layers) != source.file_channel.count:
        return False
    return all(are_of_one_image(layer, source.layer) for layer in layers)


def _image_arguments(source: Source) -> str:
    image = source.given
    data = _data_code(source.layer)
    axes = source.axes
    names = image.channel_names
    if source.channels:
        layers = [channel.layer for channel in source.channels]
        stack = "np.stack"
        if any(np.ma.isMaskedArray(pixels(layer)) for layer in layers):
            stack = "np.ma.stack"
        data = f"{stack}([{', '.join(_data_code(layer) for layer in layers)}])"
        axes = f"C{axes}"
        names = tuple(channel.name for channel in source.channels)

    arguments = f"{data}, {axes!r}, channel_names={names!r}"
    if image.time_step is not None:
        arguments += f", time_step={image.time_step!r}"
    if image.white is not None:
        arguments += f", white={image.white!r}"
    return arguments


def _data_code(layer: Image) -> str:
    if layer.multiscale:
        return f"{_in_viewer(layer)}.data[0]"
    return f"{_in_viewer(layer)}.data"


def _labels_code(layer: Labels, source: Source) -> str:
    own_axes = without(source.axes, "S")
    if "C" in own_axes and layer.ndim == len(own_axes):
        return f"{_data_code(layer)}.max({own_axes.index('C')})"
    return _data_code(layer)


def _overrides(source: Source, axes: str, as_read: Description, axes_as_read: str) -> str:
    """Return the arguments for what the user changed. The rest keeps the notes of the file."""
    image = source.given
    overrides = ""
    is_confirmed = ASSUMED_AXES in as_read.notes and ASSUMED_AXES not in image.notes
    if axes != axes_as_read or is_confirmed:
        overrides += f", axes={axes!r}"

    if source.size_is_typed or not as_read.has_calibration_of(image):
        sizes = dict(zip("ZYX", source.whole_image.scale, strict=True))
        scale = tuple(sizes[axis] for axis in axes if axis in sizes)
        overrides += f", scale={scale!r}, unit={source.whole_image.unit!r}"
    return overrides


def _in_viewer(layer: Layer) -> str:
    return f"viewer.layers[{layer.name!r}]"
