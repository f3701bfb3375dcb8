"""The dock's settings as a Python script."""

from napari.layers import Image

from ...image.image import ASSUMED_AXES
from ...recipe.recipe import Recipe
from ...recipe.wording import recipe_code
from ..model.source import Layer, Source
from .description import Description, description_of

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
_IN_REGIONS = """\
import napari
import npe2
import napari_threshold as nt

# Run this in napari's console.
viewer = napari.current_viewer()
recipe = {recipe}
layer = npe2.PluginManager.instance().commands.execute(
    "napari-threshold.segment_layer",
    args=({layer}, recipe),
    kwargs={{"axes": {axes!r}, "regions": {regions}}},
)
labels = layer.data
print(layer.features)
"""


def script_for(source: Source, recipe: Recipe) -> str:
    """Return a script that makes the same labels: from the file if it can, else from the viewer."""
    layer: Image = source.layer
    image = source.given
    code = recipe_code(recipe)
    if source.regions_layer is not None:
        regions = _in_viewer(source.regions_layer)
        return _IN_REGIONS.format(
            recipe=code, layer=_in_viewer(layer), axes=source.axes, regions=regions
        )

    description = description_of(layer)
    if description is not None and source.file is not None:
        origin = description.origin
        if origin is not None and origin.is_unchanged(layer):
            overrides = _overrides(source, source.file.axes, description, origin.axes)
            return _ON_A_FILE.format(
                recipe=code, path=origin.path, scene=origin.scene, overrides=overrides
            )

    data = f"{_in_viewer(layer)}.data"
    if layer.multiscale:
        data += "[0]"
    arguments = f"{data}, {source.axes!r}, channel_names={image.channel_names!r}"
    if image.time_step is not None:
        arguments += f", time_step={image.time_step!r}"
    if image.white is not None:
        arguments += f", white={image.white!r}"
    return _ON_A_LAYER.format(recipe=code, arguments=arguments, scale=image.scale, unit=image.unit)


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
