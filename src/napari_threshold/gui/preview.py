"""The Labels layer that follows every change, and the part of the image that it shows."""

from typing import Any

import numpy as np

from ..core.arrays import Array
from ..pipeline.auto.sample import centred, window
from ..pipeline.display.glance import is_windowed
from ..pipeline.stack import Box
from . import layers
from .layers import Layer
from .results import colormap
from .source import Source

NAME = "Threshold preview"
_WINDOW = 1 << 22  # pixels of a large image that are previewed, around the centre of the view


def visible_box(viewer: Any, source: Source) -> Box:
    """Return the plane, or in 3-D the volume, that the viewer shows of `source`."""
    stack, own, dims = source.stack, source.axes.replace("S", ""), viewer.dims
    world = np.array(dims.point, float)
    world[list(dims.displayed)] = viewer.scene.camera.center[-len(dims.displayed) :]
    point = np.linalg.solve(layers.to_world(source.layer), np.append(world[-len(own) :], 1))
    at = dict(zip(own, np.rint(point) + 0.5, strict=False))
    shown = {own[d - dims.ndim] for d in dims.displayed if dims.ndim - d <= len(own)}
    sides = (stack.shape[1] if "Z" in shown else 1, *stack.shape[2:])
    sides = window(sides, _WINDOW) if is_windowed(stack) else sides
    return centred(tuple(at.get(axis, 0) for axis in "TZYX"), (1, *sides), stack.shape)


def turn_to_channel(viewer: Any, source: Source, channel: int | str | None) -> None:
    """Move the viewer's channel slider to what is thresholded."""
    own, names = source.axes.replace("S", ""), source.stack.channels
    index = names.index(channel) if channel in names else channel
    if "C" in own and isinstance(index, int) and index < source.stack.data.shape[1]:
        world = source.layer.data_to_world([index * (axis == "C") for axis in own])
        viewer.dims.set_point(viewer.dims.ndim - len(own) + own.index("C"), world[own.index("C")])


class Preview:
    """Owns the layer. It covers the whole image, or a window of a large one."""

    def __init__(self, viewer: Any) -> None:
        self._viewer = viewer
        self.layer: Layer | None = None
        self._covers: tuple[Source, Box] | None = None
        self._pixels: Array = np.empty(0)  # TZYX; the layer's data is a view of it

    def show(self, source: Source, box: Box, pixels: Array, final: bool = False) -> None:
        """Show TZYX `pixels` in `box`."""
        everything = tuple(slice(0, n) for n in source.stack.shape)
        extent = box if is_windowed(source.stack) else everything
        if (
            self.layer is None
            or self.layer not in self._viewer.layers
            or self._covers != (source, extent)
        ):
            self._place(source, extent)
        self._pixels[... if box == extent else box] = pixels
        if self.layer is not None and self.layer.visible:
            self.layer.refresh(thumbnail=final, extent=False)

    def set_visible(self, visible: bool) -> None:
        """Show or hide the layer."""
        if self.layer is not None and self.layer.visible != visible:
            self.layer.visible = visible

    def _place(self, source: Source, extent: Box) -> None:
        from napari.layers import Labels

        self._pixels = np.zeros([part.stop - part.start for part in extent], np.uint8)
        starts = dict(zip("TZYX", (part.start for part in extent), strict=True))
        corner = [starts.get(axis, 0) for axis in source.axes.replace("S", "")]
        data, place = layers.overlay(
            source.layer, source.axes, source.stack.restore(self._pixels), corner
        )
        present = self.layer is not None and self.layer in self._viewer.layers
        if self.layer is not None and present and self._covers and self._covers[0] is source:
            self.layer.data, self.layer.translate = data, place["translate"]
        else:
            self.remove()
            selection = self._viewer.layers.selection
            selected = list(selection)
            self.layer = Labels(data, name=NAME, colormap=colormap(), opacity=0.5, **place)
            self.layer.editable = False
            self._viewer.add_layer(self.layer)
            selection.clear()
            selection.update(selected)
        self._covers = source, extent

    def remove(self) -> None:
        """Take the layer out of the viewer."""
        layer, self.layer, self._covers = self.layer, None, None
        if layer is not None and layer in self._viewer.layers:
            self._viewer.layers.remove(layer)
