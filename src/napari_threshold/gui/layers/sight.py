"""Which of a Labels layer's pixels are in sight, and how to bring an object there."""

import numpy as np
from napari.components import ViewerModel
from napari.layers import Layer

from ...core.arrays import Array
from ...image.axes import without
from ..model.results.sheet import Boxes
from ..model.source import Source
from .compat import camera_of, canvas_size_of
from .geometry import pixels, to_viewer

_AROUND_OBJECT = 4  # times its size: enough to judge it by its neighbours
_FEWEST_PIXELS = 48  # across the canvas, however small the object is


class Sight:
    """The viewer's sliders and camera, as they now stand, over labels that lie on a source.

    Attributes
    ----------
    axes : str
        What the layer's axes mean.
    """

    def __init__(self, viewer: ViewerModel, layer: Layer, source: Source) -> None:
        self._viewer = viewer
        self._layer = layer
        axes = without(source.axes, "S")
        if layer.ndim < len(axes):
            axes = without(axes, "C")
        self.axes = axes[-layer.ndim :]
        self._to_world = to_viewer(layer, viewer)
        self._first_dim = viewer.dims.ndim - layer.ndim  # layers share their last axes
        self._displayed = [dim - self._first_dim for dim in viewer.dims.displayed]
        self._sliders = [axis for axis in range(layer.ndim) if axis not in self._displayed]
        self._here = self._pixel_at(np.array(viewer.dims.point))

    @property
    def frame(self) -> int:
        """The time point in sight."""
        return self._frame_of(self._here)

    @property
    def magnification(self) -> float:
        """The screen pixels that one pixel of the last axis spans."""
        return float(camera_of(self._viewer).zoom * self._steps[-1])

    def go_to_frame(self, frame: int) -> None:
        """Move the time slider."""
        if "T" in self.axes:
            self._slide(self.axes.index("T"), frame)

    def object_at(self, position: Array, direction: Array | None) -> tuple[int, int]:
        """Return the frame and label at a world position; in 3-D, the first along a direction."""
        if len(self._displayed) == 3 and self._layer.ndim >= 3:
            displayed = list(self._viewer.dims.displayed)
            label = self._layer.get_value(
                position, view_direction=direction, dims_displayed=displayed, world=True
            )
            if isinstance(label, tuple):  # of a pyramid, after its level
                label = label[1]
            return self.frame, int(label or 0)
        pixel = self._pixel_at(position)
        data = pixels(self._layer)
        if np.any(pixel < 0) or np.any(pixel >= data.shape):
            return self.frame, 0
        return self._frame_of(pixel), int(np.asarray(data[tuple(pixel.tolist())]))

    def in_slice(self, boxes: Boxes) -> tuple[Array, Array]:
        """Return the centres and widths of the boxes that the sliders cut, in the layer's pixels.

        A width is the longest side on the screen, in pixels of the last axis.
        """
        starts, stops = self._corners(boxes)
        here = self._here[self._sliders]
        is_cut = (starts[:, self._sliders] <= here) & (here < stops[:, self._sliders])
        starts = starts[is_cut.all(axis=1)]
        stops = stops[is_cut.all(axis=1)]
        centres = (starts + stops - 1) / 2
        centres[:, self._sliders] = here
        sides = (stops - starts) * self._steps / self._steps[-1]
        sides[:, self._sliders] = 0
        return centres, sides.max(axis=1)

    def reveal(self, box: Boxes, zoom: bool) -> None:
        """Move the sliders and the camera to one object, as far as it is out of sight."""
        (start,), (stop,) = self._corners(box)
        centre = (start + stop - 1) / 2
        for axis in self._sliders:
            is_cut = start[axis] <= self._here[axis] < stop[axis]
            if self.axes[axis] != "C" and (zoom or not is_cut):
                self._slide(axis, int(centre[axis]))

        camera = camera_of(self._viewer)
        displayed = list(self._viewer.dims.displayed)
        world = self._world_of(centre)[displayed]
        sides = np.delete((stop - start) * self._steps, self._sliders)
        canvas = np.array(canvas_size_of(self._viewer))
        if zoom:
            across = max(_AROUND_OBJECT * sides.max(), _FEWEST_PIXELS * self._steps[-1])
            camera.zoom = canvas.min() / across
        offset = np.abs(world - camera.center[-len(displayed) :])
        if len(displayed) == 3:  # however the volume is turned
            offset = np.full(2, np.linalg.norm(offset))
        if zoom or np.any(offset * camera.zoom > canvas / 2):
            camera.center = tuple(world)

    @property
    def _steps(self) -> Array:
        """The length of a pixel along each axis, in the world."""
        return np.asarray(np.linalg.norm(self._to_world[:-1, :-1], axis=0))

    def _corners(self, boxes: Boxes) -> tuple[Array, Array]:
        """Return the starts and stops of boxes along the layer's own axes."""
        starts = np.zeros((len(boxes), len(self.axes)), np.int64)
        stops = np.ones_like(starts)
        for index, axis in enumerate(self.axes):
            if axis != "C":
                starts[:, index] = boxes.starts[:, "TZYX".index(axis)]
                stops[:, index] = boxes.stops[:, "TZYX".index(axis)]
        return starts, stops

    def _frame_of(self, pixel: Array) -> int:
        if "T" not in self.axes:
            return 0
        return int(pixel[self.axes.index("T")])

    def _pixel_at(self, world: Array) -> Array:
        pixel = np.linalg.solve(self._to_world, [*world[self._first_dim :], 1])[:-1]
        return np.rint(pixel).astype(np.int64)

    def _world_of(self, pixel: Array) -> Array:
        world = np.array(self._viewer.dims.point, float)
        world[self._first_dim :] = (self._to_world @ [*pixel, 1])[:-1]
        return world

    def _slide(self, axis: int, index: int) -> None:
        self._here[axis] = index
        dim = self._first_dim + axis
        self._viewer.dims.set_point(dim, self._world_of(self._here)[dim])
