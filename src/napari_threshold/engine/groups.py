"""The groups of pixels that share a threshold: a frame, a plane, a region, or everything."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, both
from ..image.boxes import Box
from ..image.pixels import Pixels
from ..recipe.plan import Scope

_DENSE_LABELS = 1 << 16  # up to here, a list with a place for every label is cheap


class Group(NamedTuple):
    """Where a threshold holds. None stands for all."""

    frame: int | None = None
    plane: int | None = None
    region: int | None = None

    def within(self, scope: Scope) -> "Group":
        """Return the group that holds this one under `scope`."""
        if scope == "all":
            return Group(region=self.region)
        if scope == "frame":
            return Group(self.frame, region=self.region)
        return self

    def __str__(self) -> str:
        places = [f"{name} {index}" for name, index in self._asdict().items() if index is not None]
        return " ".join(places)


def group_in_box(group: Group, box: Box) -> Group | None:
    """Return a group as it is numbered within `box`, or None if it lies outside."""
    if group.frame is not None:
        if group.frame != box.t.start:
            return None
        group = group._replace(frame=0)
    if group.plane is not None:
        if not box.z.start <= group.plane < box.z.stop:
            return None
        group = group._replace(plane=group.plane - box.z.start)
    return group


class GroupPixels(NamedTuple):
    """A group's share of a block: its ZYX bounding box there, and its valid pixels in that box."""

    group: Group
    box: tuple[slice, ...]
    valid: Array | None


def groups_in(pixels: Pixels, scope: Scope) -> Iterator[GroupPixels]:
    """Yield each group that has pixels in a block."""
    depth, height, width = pixels.values.shape
    if scope == "plane":
        slabs = [slice(z, z + 1) for z in range(depth)]
    else:
        slabs = [slice(0, depth)]

    for slab in slabs:
        group = Group(pixels.block.frame, pixels.block.origin[0] + slab.start).within(scope)
        if pixels.regions is None:
            box = (slab, slice(0, height), slice(0, width))
            yield GroupPixels(group, box, _valid_in(pixels, box))
            continue
        for region, (planes, rows, columns) in _region_boxes(pixels.regions[slab]):
            box = (slice(slab.start + planes.start, slab.start + planes.stop), rows, columns)
            valid = both(_valid_in(pixels, box), pixels.regions[box] == region)
            yield GroupPixels(group._replace(region=region), box, valid)


def _valid_in(pixels: Pixels, box: tuple[slice, ...]) -> Array | None:
    if pixels.valid is None:
        return None
    return pixels.valid[box]


def _region_boxes(regions: Array) -> Iterator[tuple[int, tuple[slice, ...]]]:
    """Yield the label and the bounding box of each region."""
    from scipy.ndimage import find_objects

    highest = int(regions.max())
    if highest <= _DENSE_LABELS:
        labels = np.arange(highest + 1)
        dense = regions
    else:
        labels = np.union1d(regions, regions.dtype.type(0))
        dense = np.searchsorted(labels, regions)
    for label, box in zip(labels[1:], find_objects(dense.astype(np.int32)), strict=True):
        if box is not None:
            yield int(label), box
