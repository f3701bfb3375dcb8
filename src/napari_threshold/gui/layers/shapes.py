"""A Shapes layer as outlines over an image's pixels."""

import numpy as np
from napari.layers import Layer, Shapes

from ...core.arrays import Array
from ...core.notes import ThresholdError
from ...image.axes import without
from ..model.outlines import Outline, Outlines
from .geometry import to_world, to_world_in

# In the layer's metadata, so that the choice holds for a command or a script too.
_CONFINED_KEY = "napari-threshold own slice"
_ELLIPSE_CORNERS = 256
_OPEN_SHAPES = ("line", "path")
_FLAT = 0.01  # of a pixel; napari keeps vertices in single precision


def confine(shapes: Layer, axes: str) -> None:
    """Make each shape hold only where it was drawn along these axes, among T and Z."""
    shapes.metadata[_CONFINED_KEY] = axes


def outlines_over(shapes: Shapes, layer: Layer, axes: str) -> Outlines:
    """Return each closed shape as a polygon over the pixels of `layer`."""
    own_axes = without(axes, "S")
    shared_axes = own_axes[-shapes.ndim :]  # layers share their last axes
    shapes_to_world = to_world_in(shapes, layer.units)
    from_world = np.linalg.inv(to_world(layer))
    size = len(from_world)
    outlines = []
    for vertices, shape_type in zip(shapes.data, shapes.shape_type, strict=True):
        if shape_type in _OPEN_SHAPES:
            continue
        if shape_type == "ellipse":
            vertices = _ellipse_in(vertices)
        world = np.c_[vertices, np.ones(len(vertices))] @ shapes_to_world.T
        world = np.pad(world, ((0, 0), (size, 0)))[:, -size:]
        along = dict(zip(own_axes, (world @ from_world.T).T, strict=False))
        outlines.append(_outline(along, shared_axes))
    if not outlines:
        raise ThresholdError("The region layer is empty. Draw a polygon, box or ellipse.")
    wanted = shapes.metadata.get(_CONFINED_KEY, "")
    confined = "".join(axis for axis in "TZ" if axis in wanted and axis in shared_axes)
    return Outlines(tuple(outlines), confined)


def _outline(along: dict[str, Array], shared_axes: str) -> Outline:
    """Return a shape, given as its vertices along each axis, in the plane it was drawn in."""
    plane = "".join(axis for axis in along if np.ptp(along[axis]) > _FLAT)
    if len(plane) != 2:
        plane = "".join(axis for axis in along if axis in "YX")
    if "C" in plane:
        raise ThresholdError(
            "A shape was drawn across the channels. Delete it, and draw on a view of Y and X."
        )
    sliders = [axis for axis in shared_axes if axis in "TZ" and axis not in plane]
    at = {axis: round(float(along[axis].mean())) for axis in sliders}
    return Outline(plane, np.column_stack([along[axis] for axis in plane]), at)


def _ellipse_in(corners: Array) -> Array:
    first, second, _, last = corners
    angles = np.linspace(0, 2 * np.pi, _ELLIPSE_CORNERS)[:, np.newaxis]
    offsets = np.cos(angles) * (second - first) / 2 + np.sin(angles) * (last - first) / 2
    return np.asarray(corners.mean(0) + offsets)
