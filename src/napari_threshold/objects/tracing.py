"""Outlines that run along the edges of pixels, so that filling them gives the objects back.

The pixel in row y and column x is the square from (x, y) to (x + 1, y + 1).

Pixels that share a side make one polygon. Where two of them also meet at a corner alone, a ring
passes from one to the other. No ring then touches itself, and no polygon falls apart, which is
what makes them valid in the sense of OGC Simple Features.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ..core.arrays import Array
from ..core.progress import report
from ..core.threads import kernel
from .objects import Objects
from .visit import Visit, visit_objects

# Its corners as rows of (x, y), the first of which is repeated at the end.
Ring: TypeAlias = Array
# The outer ring, whose signed area is positive, and then the holes, whose area is negative.
Polygon: TypeAlias = list[Ring]

_RING = np.dtype([("part", np.int64), ("row", np.int64), ("start", np.int64), ("stop", np.int64)])
_REPORT_EVERY = 1000  # objects
_TOO_LARGE = "Leave out the ROIs and GeoJSON, or drop the largest objects with a greatest size."


@dataclass(frozen=True, eq=False)
class Outline:
    """What one object covers of one plane. Frames and planes count from 0."""

    label: int
    frame: int
    plane: int
    polygons: list[Polygon]


def outlines_of(objects: Objects) -> Iterator[Outline]:
    """Yield the outlines in the order of the objects' table, and of each object by plane."""
    traced = visit_objects(
        objects, _trace_block, working_bytes=24, task="Outlining", remedy=_TOO_LARGE
    )
    labels = objects.numbers.tolist()
    frames = objects.inventory.frames.tolist()
    for row, polygons_by_plane in enumerate(traced):
        if row % _REPORT_EVERY == 0:
            report(row, len(traced))
        for plane, polygons in polygons_by_plane.items():
            yield Outline(labels[row], frames[row], plane, polygons)


def _trace_block(visit: Visit) -> Array:
    """Return, for each object of the visit, its polygons by plane."""
    first_plane, top, left = visit.origin
    by_row: dict[int, dict[int, list[Polygon]]] = {}
    for row in visit.rows.tolist():
        by_row[row] = defaultdict(list)
    for z, labels in enumerate(visit.labels):
        for row, polygon in _polygons_in(labels, left, top):
            if row in by_row:  # or else it is another block's
                by_row[row][first_plane + z].append(polygon)
    return np.fromiter(by_row.values(), object, len(by_row))


def _polygons_in(labels: Array, left: int, top: int) -> Iterator[tuple[int, Polygon]]:
    """Yield each polygon of a plane with its object's row."""
    from skimage.measure import label

    padded = np.pad(labels, 1)
    parts = label(padded, connectivity=1)
    corner_count = _corner_count(parts)
    most_rings = corner_count // 4
    corners = np.empty((corner_count + most_rings, 2), np.int32)
    rings = np.empty(most_rings, _RING)
    ring_count = _trace_rings(padded, parts, corners, rings)
    corners += np.array([left - 1, top - 1], np.int32)  # less the padding

    polygons: dict[int, tuple[int, Polygon]] = {}
    for part, row, start, stop in rings[:ring_count].tolist():
        if part not in polygons:  # the scan meets a part's outer ring before its holes
            polygons[part] = (row, [])
        _, polygon = polygons[part]
        polygon.append(corners[start:stop])
    yield from polygons.values()


@kernel
def _corner_count(parts: Array) -> int:
    """Return the number of corners in all rings of a plane with an empty margin."""
    count = 0
    for y in range(1, parts.shape[0] - 1):
        for x in range(1, parts.shape[1] - 1):
            part = parts[y, x]
            if not part:
                continue
            for side in (x - 1, x + 1):
                goes_on = parts[y - 1, x] == part and parts[y - 1, side] != part
                if parts[y, side] != part and not goes_on:
                    count += 2  # an upright stretch of the outline begins, and has two ends
    return count


@kernel
def _trace_rings(labels: Array, parts: Array, corners: Array, rings: Array) -> int:
    """Fill in `corners` and `rings` for a plane with an empty margin, and count the rings."""
    top_is_traced = np.zeros(parts.shape, np.bool_)
    ring_count = 0
    used = 0
    for y in range(1, parts.shape[0] - 1):
        for x in range(1, parts.shape[1] - 1):
            part = parts[y, x]
            if not part or parts[y - 1, x] == part or top_is_traced[y, x]:
                continue
            ring = rings[ring_count]
            ring["part"] = part
            ring["row"] = labels[y, x] - 1
            ring["start"] = used
            used += _follow_ring(parts, x, y, top_is_traced, corners[used:])
            ring["stop"] = used
            ring_count += 1
    return ring_count


@kernel
def _follow_ring(
    parts: Array, first_x: int, first_y: int, top_is_traced: Array, corners: Array
) -> int:
    """Walk from a pixel's top left corner with its part on the right, and count the corners."""
    part = parts[first_y, first_x]
    x, y = first_x, first_y
    dx, dy = 1, 0
    corners[0, 0] = x
    corners[0, 1] = y
    count = 1
    while True:
        if dx == 1:
            top_is_traced[y, x] = True
        x += dx
        y += dy
        ahead_left = parts[y + (dy - dx - 1) // 2, x + (dx + dy - 1) // 2]
        ahead_right = parts[y + (dy + dx - 1) // 2, x + (dx - dy - 1) // 2]
        if ahead_left == part:
            dx, dy = dy, -dx
        elif ahead_right != part:
            dx, dy = -dy, dx
        else:
            continue
        corners[count, 0] = x
        corners[count, 1] = y
        count += 1
        if x == first_x and y == first_y:
            return count
