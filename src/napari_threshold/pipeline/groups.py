"""The groups of pixels that share a threshold: a frame, a plane, a region, or everything."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, both
from ..core.blocks import Block


class Group(NamedTuple):
    """Where a threshold holds. None stands for all."""

    frame: int | None = None
    plane: int | None = None
    region: int | None = None

    def within(self, scope: str) -> "Group":
        """Return the group that holds this one under `scope`."""
        frame, plane = None if scope == "all" else self.frame, self.plane
        return Group(frame, plane if scope == "plane" else None, self.region)

    def __str__(self) -> str:
        parts = [f"{name} {n}" for name, n in self._asdict().items() if n is not None]
        return " ".join(parts)


def groups_in(
    block: Block, scope: str, valid: Array | None, zones: Array | None, shape: tuple[int, ...]
) -> Iterator[tuple[Group, tuple[slice, ...], Array | None]]:
    """Yield each group in a block, with its bounding box and its valid pixels in that box."""
    for z in range(shape[0]) if scope == "plane" else [0]:
        depth = slice(z, z + 1 if scope == "plane" else shape[0])
        group = Group(block.frame, block.origin[0] + z).within(scope)
        if zones is None:
            box: tuple[slice, ...] = (depth, slice(0, shape[1]), slice(0, shape[2]))
            yield group, box, None if valid is None else valid[box]
            continue
        for region, (planes, *rest) in _boxes(zones[depth]):
            box = (slice(planes.start + z, planes.stop + z), *rest)
            inside = both(None if valid is None else valid[box], zones[box] == region)
            yield group._replace(region=region), box, inside


def _boxes(zones: Array) -> Iterator[tuple[int, tuple[slice, ...]]]:
    from scipy.ndimage import find_objects

    top = int(zones.max())
    names = np.arange(top + 1) if top <= 1 << 16 else np.union1d(zones, zones.dtype.type(0))
    compact = zones if top <= 1 << 16 else np.searchsorted(names, zones)
    for name, box in zip(names[1:], find_objects(compact.astype(np.int32)), strict=True):
        if box is not None:
            yield int(name), box
