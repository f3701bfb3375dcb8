"""The Labels layer that follows every change."""

import numpy as np
from napari.components import ViewerModel
from napari.layers import Labels

from ...core.arrays import Array
from ...image.axes import without
from ...image.boxes import Box
from ..model.frames import Patch, is_windowed
from ..model.source import Source
from .geometry import placed_over
from .pointer import pointer_ignored
from .results import class_colormap

NAME = "Threshold preview"
_OPACITY = 0.5


class PreviewLayer:
    """Owns the layer. It covers the whole image, or a window of a large one."""

    def __init__(self, viewer: ViewerModel) -> None:
        self._viewer = viewer
        self.layer: Labels | None = None
        self._source: Source | None = None
        self._extent: Box | None = None
        self._pixels: Array = np.empty(0)  # TZYX; the layer's data is a view of it

    def show(self, source: Source, patch: Patch, final: bool) -> None:
        """Show these pixels over `source`. They are not `final` during a drag."""
        if is_windowed(source.whole_image):
            layer = self._covering(source, patch.box)
            self._pixels[...] = patch.pixels
        else:
            layer = self._covering(source, Box.entire(source.whole_image.shape))
            self._pixels[patch.box] = patch.pixels
        if layer.visible:
            layer.refresh(thumbnail=final, extent=False)

    def set_visible(self, visible: bool) -> None:
        """Show or hide the layer."""
        if self.layer is not None and self.layer.visible != visible:
            self.layer.visible = visible

    def remove(self) -> None:
        """Take the layer out of the viewer."""
        layer = self.layer
        self.layer = None
        self._source = None
        self._pixels = np.empty(0)
        if layer is not None and layer in self._viewer.layers:
            with pointer_ignored(self._viewer):
                self._viewer.layers.remove(layer)

    def _covering(self, source: Source, extent: Box) -> Labels:
        """Return the layer, moved or made anew if it does not cover `extent` of `source`."""
        if source is not self._source or self.layer not in self._viewer.layers:
            self.remove()
        if self.layer is not None and extent == self._extent:
            return self.layer

        self._source = source
        self._extent = extent
        self._pixels = np.zeros(extent.shape, np.uint8)
        starts = {axis: part.start for axis, part in zip("TZYX", extent, strict=True)}
        corner = [starts.get(axis, 0) for axis in without(source.axes, "S")]
        placed = placed_over(
            source.layer, source.axes, source.whole_image.restore(self._pixels), corner
        )
        if self.layer is None:
            self.layer = placed.as_labels(name=NAME, colormap=class_colormap(), opacity=_OPACITY)
            self.layer.editable = False
            self._add_unselected(self.layer)
        else:
            self.layer.data = placed.data
            self.layer.translate = placed.translate
        return self.layer

    def _add_unselected(self, layer: Labels) -> None:
        selection = self._viewer.layers.selection
        selected = list(selection)
        with pointer_ignored(self._viewer):
            self._viewer.add_layer(layer)
            selection.clear()
            selection.update(selected)
