"""A circle that shows a size on the picture."""

from dataclasses import replace

import numpy as np
from napari.components import ViewerModel
from napari.layers import Vectors

from ...core.arrays import Array
from ...image.axes import without
from ..model.source import Source
from .geometry import placed_over
from .helpers import add_helper, remove_helper
from .screen import pixel_on_screen, pixels_per_screen_pixel, shown_axes

NAME = "Size"
_COLOUR = "magenta"  # which no class has, and which shows on black and on white
_LINE_WIDTH = 2  # screen pixels
_SEGMENTS = 64


class SizeCircle:
    """Owns the layer. It holds vectors, as shapes would compile code and be offered as regions."""

    def __init__(self, viewer: ViewerModel) -> None:
        self._viewer = viewer
        self._layer: Vectors | None = None

    def show(self, source: Source, diameter: float) -> None:
        """Draw it in the middle of the view, this many pixel widths across."""
        corners = self._corners(source, diameter)
        segments = np.stack([corners[:-1], np.diff(corners, axis=0)], axis=1)
        width = _LINE_WIDTH * pixels_per_screen_pixel(self._viewer, source)
        if self._layer is not None and self._layer in self._viewer.layers:
            self._layer.data = segments
            self._layer.edge_width = width
            return

        one_pixel = source.whole_image.restore(np.zeros((1, 1, 1, 1)))
        placed = replace(placed_over(source.layer, source.axes, one_pixel), data=segments)
        self._layer = Vectors(
            **vars(placed),
            name=NAME,
            vector_style="line",
            edge_color=_COLOUR,
            edge_width=width,
            opacity=1,
            blending="translucent_no_depth",
        )
        add_helper(self._viewer, self._layer)

    def remove(self) -> None:
        """Take the layer out of the viewer."""
        layer = self._layer
        self._layer = None
        remove_helper(self._viewer, layer)

    def _corners(self, source: Source, diameter: float) -> Array:
        """Return a closed polygon, in the pixels of a layer that lies over the source's."""
        own_axes = without(source.axes, "S")
        across = [axis for axis in shown_axes(self._viewer, source) if axis in "ZYX"][-2:]
        if len(across) < 2:
            across = ["Y", "X"]
        aspect = dict(zip("ZYX", source.whole_image.grid().aspect, strict=True))

        centre = pixel_on_screen(self._viewer, source)
        corners = np.tile(np.rint(centre), (_SEGMENTS + 1, 1))
        angles = np.linspace(0, 2 * np.pi, _SEGMENTS + 1)
        for axis, wave in zip(across, (np.sin(angles), np.cos(angles)), strict=True):
            column = own_axes.index(axis)
            corners[:, column] = centre[column] + wave * diameter / 2 / aspect[axis]

        if own_axes.startswith("C"):  # as `placed_over` has it, one slice lies over all channels
            return corners[:, 1:]
        if "C" in own_axes:
            corners[:, own_axes.index("C")] = 0
        return corners
