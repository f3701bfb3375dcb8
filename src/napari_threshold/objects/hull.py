"""Solidity and the Feret diameter, from each object's convex hull.

As in scikit-image, the hull is drawn around the middles of the pixels' sides, and holds the pixels
whose centres lie in or on it. A convex shape is kept as its spans: for each Z and Y, the first and
the last X.
"""

import math
from functools import partial

import numpy as np

from ..core.arrays import Array
from ..core.threads import kernel
from .objects import Objects
from .visit import Visit, cut, visit_objects

_HULL = np.dtype([("solidity", float), ("feret_diameter", float)])
_SIDES = np.array([(0, 0, 1), (0, 0, -1), (0, 1, 0), (0, -1, 0), (1, 0, 0), (-1, 0, 0)]) / 2
_ON_HULL = 1e-9  # pixels, for rounding


def hulls(objects: Objects) -> Array:
    """Return each object's ``solidity``, and its ``feret_diameter`` in the image's unit."""
    image = objects.image
    visit = partial(_visit, np.array(image.scale, float), image.ndim, objects.inventory.sizes)
    return visit_objects(objects, visit, working_bytes=1)


def _visit(scale: Array, ndim: int, sizes: Array, visit: Visit) -> Array:
    found = np.zeros(len(visit.rows), _HULL)
    sides = _SIDES[: 2 * ndim] * scale
    for index, row in enumerate(visit.rows.tolist()):
        box = visit.bounds[index]
        first, last = _spans(visit.labels, row + 1, box["start"], box["stop"])
        if ndim == 2:
            _fill_polygon(first[0], last[0])
        else:
            _fill_polyhedron(first, last)
        solidity = sizes[row] / _pixels_in(first, last)
        found[index] = (solidity, _diameter(_corners(first, last) * scale, sides))
    return found


def _fill_polyhedron(first: Array, last: Array) -> None:
    """Widen the spans of a stack to those of their hull."""
    from scipy.spatial import ConvexHull

    points = _corners(first, last)[:, np.newaxis] + _SIDES
    _spans_within(ConvexHull(points.reshape(-1, 3)).equations, first, last)


@kernel
def _spans(labels: Array, label: int, start: Array, stop: Array) -> tuple[Array, Array]:
    """Return an object's first and last X in each line of its box; inf and -inf if it has none."""
    box = cut(labels, start, stop)
    first = np.full(box.shape[:2], np.inf)
    last = np.full(box.shape[:2], -np.inf)
    for z, y, x in np.ndindex(box.shape):
        if box[z, y, x] == label:
            first[z, y] = min(first[z, y], x)
            last[z, y] = x
    return first, last


@kernel
def _pixels_in(first: Array, last: Array) -> float:
    pixels = 0.0
    for z, y in np.ndindex(first.shape):
        pixels += max(last[z, y] - first[z, y] + 1, 0)
    return pixels


@kernel
def _lower_corners(heights: Array) -> Array:
    """Return where a string, pulled tight from below, touches the finite `heights`."""
    corners = np.empty(len(heights), np.int64)
    count = 0
    for place, height in enumerate(heights):
        if not np.isfinite(height):
            continue
        while count >= 2:
            before = corners[count - 2]
            middle = corners[count - 1]
            rise_to_middle = (heights[middle] - heights[before]) * (place - before)
            if rise_to_middle < (height - heights[before]) * (middle - before):
                break
            count -= 1
        corners[count] = place
        count += 1
    return corners[:count]


@kernel
def _fill_polygon(first: Array, last: Array) -> None:
    """Widen the spans of a plane to those of their hull."""
    left = _left_side(first)
    mirrored_right = _left_side(-last)
    for y in range(len(first)):
        first[y] = left[y]
        last[y] = -mirrored_right[y]


@kernel
def _left_side(first: Array) -> Array:
    """Return the first X within the hull in each line."""
    outline = np.full(2 * len(first) + 1, np.inf)  # at every half line
    for y, x in enumerate(first):
        outline[2 * y] = min(outline[2 * y], x)
        outline[2 * y + 1] = x - 0.5
        outline[2 * y + 2] = x
    corners = _lower_corners(outline)
    side = np.empty(len(first))
    for index in range(1, len(corners)):
        upper = corners[index - 1]
        lower = corners[index]
        slope = (outline[lower] - outline[upper]) / (lower - upper)
        for y in range(upper // 2, lower // 2):
            side[y] = math.ceil(outline[upper] + slope * (2 * y + 1 - upper) - _ON_HULL)
    return side


@kernel
def _spans_within(faces: Array, first: Array, last: Array) -> None:
    """Set the spans to what lies behind all `faces`, each a ZYX normal and an offset."""
    for z, y in np.ndindex(first.shape):
        low = -np.inf
        high = np.inf
        for face in range(len(faces)):
            room = _ON_HULL - faces[face, 0] * z - faces[face, 1] * y - faces[face, 3]
            along_x = faces[face, 2]
            if along_x > 0:
                high = min(high, room / along_x)
            elif along_x < 0:
                low = max(low, room / along_x)
            elif room < 0:
                high = -np.inf
        first[z, y] = np.ceil(low)
        last[z, y] = np.floor(high)
        if first[z, y] > last[z, y]:
            first[z, y] = np.inf
            last[z, y] = -np.inf


@kernel
def _corners(first: Array, last: Array) -> Array:
    """Return the ZYX positions of the pixels at the corners of each plane's hull."""
    corners = np.empty((2 * first.size, 3))
    count = 0
    for z in range(len(first)):
        for sign, ends in ((1, first[z]), (-1, last[z])):
            for y in _lower_corners(sign * ends):
                corners[count, 0] = z
                corners[count, 1] = y
                corners[count, 2] = ends[y]
                count += 1
    return corners[:count]


@kernel
def _diameter(centres: Array, sides: Array) -> float:
    """Return the greatest distance between the `sides` of the pixels at these `centres`."""
    longest_side = 2 * sides.max()
    longest = 0.0
    for one in range(len(centres)):
        for other in range(one + 1):
            z = centres[one, 0] - centres[other, 0]
            y = centres[one, 1] - centres[other, 1]
            x = centres[one, 2] - centres[other, 2]
            if math.sqrt(z * z + y * y + x * x) + longest_side <= longest:
                continue
            for a, b in np.ndindex(len(sides), len(sides)):
                square = (z + sides[a, 0] - sides[b, 0]) ** 2
                square += (y + sides[a, 1] - sides[b, 1]) ** 2
                square += (x + sides[a, 2] - sides[b, 2]) ** 2
                longest = max(longest, math.sqrt(square))
    return longest
