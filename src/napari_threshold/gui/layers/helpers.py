"""Layers that the dock only shows. They are never an input, and they leave with it."""

from napari.components import ViewerModel
from napari.layers import Layer

from .description import HELPER, KEY
from .pointer import pointer_ignored


def add_helper(viewer: ViewerModel, layer: Layer, index: int | None = None) -> None:
    """Add a layer, by default on top, and leave the selection as it is."""
    layer.metadata[KEY] = HELPER
    if index is None:
        index = len(viewer.layers)
    selection = viewer.layers.selection
    selected = list(selection)
    with pointer_ignored(viewer):
        viewer.layers.insert(index, layer)
        selection.clear()
        selection.update(selected)


def remove_helper(viewer: ViewerModel, layer: Layer | None) -> None:
    """Take a layer out of the viewer, unless the user already has."""
    if layer is not None and layer in viewer.layers:
        with pointer_ignored(viewer):
            viewer.layers.remove(layer)
