"""Result layers, which lie exactly on their source and carry their recipe."""

from typing import Any

import numpy as np

from ..core.arrays import AnyArray, is_lazy
from ..core.notes import unknown
from ..pipeline.auto.suggest import suggest_for
from ..pipeline.display.glance import shows_classes
from ..pipeline.recipes.recipe import Recipe
from ..pipeline.result import Result
from ..pipeline.segment import checked
from . import layers
from .layers import Layer
from .source import Source

# Okabe and Ito's colours, which stay distinct under colour blindness; class 0 is not drawn.
COLOURS = ("#e69f00", "#56b4e9", "#009e73", "#f0e442", "#0072b2", "#d55e00", "#cc79a7")


def colormap() -> Any:
    """Return the colours of classes 1, 2, ... for a Labels layer."""
    from napari.utils.colormaps import CyclicLabelColormap

    # The cycle includes the background's slot, which must not hide every eighth object.
    return CyclicLabelColormap(colors=["#00000000", *(COLOURS * 37)[:255]])


def contents(result: Result, output: str) -> tuple[AnyArray, dict[str, Any]]:
    """Compute the data and arguments of a "mask" or "labels" layer. It may take long."""
    recipe = result.recipe
    options: dict[str, Any] = {"metadata": {"recipe": recipe, "notes": result.notes}}
    if output == "labels":
        # napari's table selects by row and hovers by "index", so row 0 must be the background.
        table = result.objects.set_index("label", drop=False).reindex(
            range(len(result.objects) + 1)
        )
        table["label"] = table.index
        table.insert(0, "index", table.index)
        data, options["features"] = result.labels, table.reset_index(drop=True)
    else:
        data = result.classes if shows_classes(recipe) else result.mask.view(np.uint8)
    return data if is_lazy(data) else np.array(data), options  # a copy, for it may be painted


def result_layer(source: Source, output: str, data: AnyArray, options: dict[str, Any]) -> Layer:
    """Return a Labels layer of what `contents` computed."""
    from napari.layers import Labels

    classes = output == "mask" and shows_classes(options["metadata"]["recipe"])
    name = f"{source.layer.name} {'classes' if classes else output}"
    data, place = layers.overlay(source.layer, source.axes, data)
    colours = {"colormap": colormap()} if output == "mask" else {}
    return Labels(data, name=name, opacity=0.6, **colours, **options, **place)


def segment_layer(
    layer: Layer,
    recipe: Recipe | None = None,
    *,
    output: str = "labels",
    axes: str | None = None,
    regions: Any = None,
    viewer: Any = None,
) -> Layer:
    """Do for an Image layer what the dock's buttons do.

    Parameters
    ----------
    layer : napari.layers.Image
        The source, whose scale and units calibrate the result.
    recipe : Recipe, optional
        By default Auto's.
    output : {"labels", "mask"}
        The objects with their measurements as features, or the mask or class map.
    axes : str, optional
        What the layer's axes mean, if its axis labels do not say.
    regions : Shapes or Labels layer, or array, optional
        Where to threshold.
    viewer : napari.Viewer, optional
        Where to add the result; by default the current viewer, if it holds `layer`.

    Returns
    -------
    napari.layers.Labels
        Its metadata holds the ``recipe`` and the ``notes``.
    """
    import napari

    if output not in ("labels", "mask"):
        raise unknown("output", output, ["labels", "mask"])
    source = Source(layer, axes, regions)
    recipe = suggest_for([source.stages.stack]) if recipe is None else checked(recipe)
    made = result_layer(source, output, *contents(source.stages.run(recipe), output))
    if viewer is None and (current := napari.current_viewer()) and layer in current.layers:
        viewer = current
    if viewer is not None:
        viewer.add_layer(made)
    return made
