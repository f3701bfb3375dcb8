"""A layer's file and its place in the world, as a results folder keeps them."""

from pathlib import Path

import numpy as np
from napari.layers import Layer

from ...batches.placement import Placement
from ...image.axes import without
from ..model.whereabouts import Whereabouts
from .description import file_origin
from .geometry import to_world


def whereabouts_of(layer: Layer, axes: str) -> Whereabouts:
    """Return where a layer with these axes came from, and where it lies."""
    placement = _placement_of(layer, without(axes, "S"))
    origin = file_origin(layer)
    if origin is None:
        if layer.source.path is None:
            return Whereabouts(placement=placement)
        return Whereabouts(path=Path(layer.source.path), placement=placement)
    return Whereabouts(path=Path(origin.path), scene=origin.scene, placement=placement)


def _placement_of(layer: Layer, axes: str) -> Placement | None:
    spatial = [index for index, axis in enumerate(axes) if axis in "ZYX"]
    matrix = to_world(layer)
    steps = matrix[np.ix_(spatial, spatial)]
    lengths = np.linalg.norm(steps, axis=0)
    if not lengths.all():  # it was turned into time or channels, which no image can state
        return None
    directions = steps / lengths
    offset = matrix[spatial, -1]
    if np.allclose(directions, np.eye(len(spatial))) and not offset.any():
        return None
    rows = tuple(tuple(row) for row in directions.tolist())
    return Placement(without(axes, "TC"), rows, tuple(offset.tolist()))


def move_to(layer: Layer, axes: str, placement: Placement) -> None:
    """Move and turn a layer with these axes, which has its pixel size and no other transform."""
    own_axes = without(axes, "S")
    shared = [axis for axis in own_axes if axis in placement.axes]
    own = [own_axes.index(axis) for axis in shared]
    stored = [placement.axes.index(axis) for axis in shared]
    affine = np.eye(layer.ndim + 1)
    affine[np.ix_(own, own)] = np.array(placement.directions)[np.ix_(stored, stored)]
    affine[own, -1] = np.array(placement.offset)[stored]
    if np.allclose(affine[:-1, :-1], np.eye(layer.ndim)):
        layer.translate = affine[:-1, -1]
    else:
        layer.affine = affine
