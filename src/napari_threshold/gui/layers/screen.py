"""Which pixels of an image the camera looks at, and how large they are on the screen."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np
from napari.components import ViewerModel

from ...core.arrays import Array
from ...image.axes import without
from ...image.boxes import Box
from ..model.source import Source
from .compat import camera_of, canvas_size_of
from .geometry import pixel_at


def shown_axes(viewer: ViewerModel, source: Source) -> list[str]:
    """Return the axes of the source that run across the screen."""
    own_axes = without(source.axes, "S")
    first_dim = viewer.dims.ndim - len(own_axes)  # layers share their last axes
    return [own_axes[dim - first_dim] for dim in viewer.dims.displayed if dim >= first_dim]


def pixel_on_screen(viewer: ViewerModel, source: Source, offset: Sequence[float] = (0, 0)) -> Array:
    """Return the layer's coordinates at an `offset`, in screen pixels, from the view's centre."""
    camera = camera_of(viewer)
    displayed = list(viewer.dims.displayed)
    world = np.array(viewer.dims.point, float)
    world[displayed] = camera.center[-len(displayed) :]
    world[displayed[-2:]] += np.divide(offset, camera.zoom)
    return pixel_at(source.layer, viewer, world)


def pixels_per_screen_pixel(viewer: ViewerModel, source: Source) -> float:
    """Return the most pixels of the image that one pixel of the screen spans."""
    centre = pixel_on_screen(viewer, source)
    steps = [pixel_on_screen(viewer, source, offset) - centre for offset in ((0, 1), (1, 0))]
    return float(np.abs(steps).max())


def field_of_view(viewer: ViewerModel, source: Source, box: Box) -> Box:
    """Return the part of `box` that is on the screen.

    That is all of it in 3-D, from the side, and if the camera looks past it.
    """
    if sorted(shown_axes(viewer, source)) != ["X", "Y"]:
        return box
    halves = [(-side / 2, side / 2) for side in canvas_size_of(viewer)]
    corners = np.array([pixel_on_screen(viewer, source, corner) for corner in product(*halves)])
    along = dict(zip(without(source.axes, "S"), corners.T + 0.5, strict=True))

    parts = []
    for axis, part in ("Y", box.y), ("X", box.x):
        start = max(math.floor(along[axis].min()), part.start)
        stop = min(math.ceil(along[axis].max()), part.stop)
        if start >= stop:
            return box
        parts.append(slice(start, stop))
    return Box(box.t, box.z, *parts)
