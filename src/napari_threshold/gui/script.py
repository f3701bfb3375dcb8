"""The dock's settings as a Python script."""

from ..pipeline.recipes.recipe import Recipe
from ..pipeline.recipes.wording import recipe_code
from .layers import KEY, axes_options
from .source import Source


def script_for(source: Source, recipe: Recipe) -> str:
    """Return a script that makes the same labels: from the file if it can, else from the viewer."""
    image, layer, origin = source.image, source.layer, source.layer.metadata.get(KEY, {})
    name = f"viewer.layers[{layer.name!r}]"
    calibration = f"scale={image.scale!r}, unit={image.unit!r}"
    imports, setup = (
        "import napari\n",
        "# Run this in napari's console.\nviewer = napari.current_viewer()\n",
    )
    if source.regions_layer is not None:
        imports += "import npe2\n"
        work = (
            "layer = npe2.PluginManager.instance().commands.execute(\n"
            '    "napari-threshold.segment_layer",\n'
            f"    args=({name}, recipe),\n"
            f'    kwargs={{"axes": {source.axes!r}, '
            f'"regions": viewer.layers[{source.regions_layer.name!r}]}},\n'
            ")\nlabels = layer.data\nprint(layer.features)\n"
        )
    else:
        data = f"{name}.data{'[0]' * layer.multiscale}"
        pixels = f"nt.Image({data}, {source.axes!r}, channel_names={image.channel_names!r})"
        unchanged = origin.get("data") == id(image.data) and source.axes == axes_options(layer)[0]
        if unchanged:  # still the pixels that were read
            imports, setup = "", ""
            pixels = f"nt.read({origin['path']!r}, scene={origin['scene']!r})"
        work = (
            f"image = {pixels}\nresult = nt.segment(image, recipe, {calibration})\n"
            "labels = result.labels\nprint(result.objects)\n"
        )
    return (
        f"{imports}import napari_threshold as nt\n\n{setup}recipe = {recipe_code(recipe)}\n{work}"
    )
