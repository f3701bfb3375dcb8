"""The dock's settings as a Python script."""

from napari.layers import Image

from ...recipe.recipe import Recipe
from ...recipe.wording import recipe_code
from ..model.source import Layer, Source
from .files import file_origin
from .reading import axes_options

_ON_A_FILE = """\
import napari_threshold as nt

recipe = {recipe}
image = nt.read({path!r}, scene={scene!r})
result = nt.segment(image, recipe, scale={scale!r}, unit={unit!r})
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

    origin = file_origin(layer)
    if origin is not None and origin.is_unchanged(layer) and source.axes == axes_options(layer)[0]:
        return _ON_A_FILE.format(
            recipe=code, path=origin.path, scene=origin.scene, scale=image.scale, unit=image.unit
        )

    data = f"{_in_viewer(layer)}.data"
    if layer.multiscale:
        data += "[0]"
    arguments = f"{data}, {source.axes!r}, channel_names={image.channel_names!r}"
    if image.white is not None:
        arguments += f", white={image.white!r}"
    return _ON_A_LAYER.format(recipe=code, arguments=arguments, scale=image.scale, unit=image.unit)


def _in_viewer(layer: Layer) -> str:
    return f"viewer.layers[{layer.name!r}]"
