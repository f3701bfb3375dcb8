"""The Labels layer that follows every change, and the other layers that only show something."""

import math

import numpy as np
from napari.components import ViewerModel
from napari.layers import Labels

from ...core.arrays import Array
from ...image.boxes import Box
from ..model.frames import Patch, Prepared, is_windowed
from ..model.source import Source
from .colormaps import class_colormap
from .compat import camera_of
from .helpers import add_helper, remove_helper
from .outlined import Outlined
from .prepared import PreparedLayer, placed_patch
from .screen import field_of_view, pixels_per_screen_pixel
from .size_circle import SizeCircle

NAME = "Threshold preview"
_FILL_OPACITY = 0.5
_THICKEST = 16  # pixels of an outline, however far the view is zoomed out
_ROUNDING = 1e-6  # at a zoom of exactly 1, an outline is one pixel thick


class PreviewLayer:
    """Owns the layer. It covers the whole image, or a window of a large one."""

    def __init__(self, viewer: ViewerModel) -> None:
        self._viewer = viewer
        self.layer: Labels | None = None
        self._source: Source | None = None
        self._extent: Box | None = None
        self._pixels: Array = np.empty(0)  # TZYX; the layer's data is a view of it
        self._is_outlined = False
        self._is_visible = True
        self._prepared = PreparedLayer(viewer)
        self._circle = SizeCircle(viewer)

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
        """Show or hide the layer, even if it is yet to be made."""
        self._is_visible = visible
        if self.layer is not None and self.layer.visible != visible:
            self.layer.visible = visible

    def set_outlined(self, outlined: bool) -> None:
        """Draw the objects as outlines, or filled."""
        if outlined != self._is_outlined:
            self._is_outlined = outlined
            self._hand_over_pixels()
            self._set_opacity()

    def show_prepared(self, source: Source, prepared: Prepared | None) -> None:
        """Cover the image with its prepared pixels, or uncover it."""
        if prepared is None:
            self._prepared.remove()
        else:
            self._prepared.show(source, prepared)

    def show_size(self, source: Source, diameter: float | None) -> None:
        """Show a circle this many pixel widths across in the middle of the view, or none."""
        if diameter is None:
            self._circle.remove()
        else:
            self._circle.show(source, diameter)

    def field_of_view(self, source: Source, box: Box) -> Box:
        """Return the part of `box` that is on the screen."""
        return field_of_view(self._viewer, source, box)

    def remove(self) -> None:
        """Take the layer, the prepared image and the circle out of the viewer."""
        self._circle.remove()
        self._prepared.remove()
        self._remove_labels()

    def _remove_labels(self) -> None:
        layer = self.layer
        self.layer = None
        self._source = None
        self._pixels = np.empty(0)
        if layer is not None:
            camera_of(self._viewer).events.zoom.disconnect(self._follow_zoom)
            self._viewer.dims.events.ndisplay.disconnect(self._set_opacity)
        remove_helper(self._viewer, layer)

    def _covering(self, source: Source, extent: Box) -> Labels:
        """Return the layer, moved or made anew if it does not cover `extent` of `source`."""
        if source is not self._source or self.layer not in self._viewer.layers:
            self._remove_labels()
        if self.layer is not None and extent == self._extent:
            return self.layer

        self._source = source
        self._extent = extent
        self._pixels = np.zeros(extent.shape, np.uint8)
        if self.layer is None:
            placed = placed_patch(source, Patch(extent, self._pixels))
            self.layer = placed.as_labels(name=NAME, colormap=class_colormap())
            self.layer.visible = self._is_visible
            self._set_opacity()
            add_helper(self._viewer, self.layer)
            camera_of(self._viewer).events.zoom.connect(self._follow_zoom)
            self._viewer.dims.events.ndisplay.connect(self._set_opacity)
        self._hand_over_pixels()
        return self.layer

    def _hand_over_pixels(self) -> None:
        if self.layer is None or self._source is None or self._extent is None:
            return
        placed = placed_patch(self._source, Patch(self._extent, self._pixels))
        if self._is_outlined:
            self.layer.data = Outlined(np.asarray(placed.data), self._thickness(self._source))
        else:
            self.layer.data = placed.data
        if not np.array_equal(self.layer.translate, placed.translate):
            self.layer.translate = placed.translate
        self.layer.editable = False  # new data turns it on

    def _thickness(self, source: Source) -> int:
        """Return how thick an outline must be, so that no part falls between screen pixels."""
        spanned = pixels_per_screen_pixel(self._viewer, source)
        return int(np.clip(math.ceil(spanned - _ROUNDING), 1, _THICKEST))

    def _follow_zoom(self, _: object = None) -> None:
        layer = self.layer
        source = self._source
        if layer is None or source is None or not isinstance(layer.data, Outlined):
            return
        if source.layer not in self._viewer.layers or self._viewer.dims.ndisplay == 3:
            return
        thickness = self._thickness(source)
        if thickness != layer.data.thickness:
            layer.data.thickness = thickness
            layer.refresh(thumbnail=False, extent=False)

    def _set_opacity(self, _: object = None) -> None:
        if self.layer is None:
            return
        is_volume = self._viewer.dims.ndisplay == 3 and self.layer.ndim > 2
        if self._is_outlined and not is_volume:
            self.layer.opacity = 1
        else:
            self.layer.opacity = _FILL_OPACITY
