"""Thin a mask to its centre lines, keeping its pieces, loops and ends.

The outline moves inwards at one pace from every side, so that the lines are central in anisotropic
voxels, and in a tube that the microscope has stretched along Z. A pixel may go if it is simple
(Bertrand and Malandain 1994) and no end. Masks are ZYX, with a frame of background around them; in
2-D, along Y and X only. Pixels are named by their place in the flattened mask.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.threads import inline, kernel

# A pixel's surroundings are 27 bits, in the order of these ZYX steps.
_STEPS = np.argwhere(np.ones((3, 3, 3))) - 1
_AXES_MOVED = np.abs(_STEPS).sum(axis=1)


def _bits(chosen: Array) -> int:
    return sum(1 << bit for bit in np.flatnonzero(chosen).tolist())


_FACES = _bits(_AXES_MOVED == 1)
_FACES_ALONG = np.array([_bits(moves != 0) & _FACES for moves in _STEPS.T])  # Z, Y and X
_FACES_AND_EDGES = _FACES | _bits(_AXES_MOVED == 2)
_NOT_FIRST_X = _bits(_STEPS[:, 2] > -1)
_NOT_LAST_X = _bits(_STEPS[:, 2] < 1)
_NOT_FIRST_Y = _bits(_STEPS[:, 1] > -1)
_NOT_LAST_Y = _bits(_STEPS[:, 1] < 1)


class Neighbours(NamedTuple):
    """The neighbours of a pixel: those that share a face first, and each before its opposite.

    Attributes
    ----------
    steps : ndarray
        The step to each in the flattened mask.
    bits : ndarray
        Its bit among the pixel's surroundings.
    paces : ndarray
        For one that shares a face, its distance. For the others, the least such distance.
    blockers : ndarray
        For one that shares no face, the bits of the faces along the axes that lead to it.
    """

    steps: Array
    bits: Array
    paces: Array
    blockers: Array


@lru_cache(maxsize=1024)  # small objects have few shapes among them
def neighbours_in(shape: tuple[int, ...], aspect: tuple[float, ...]) -> Neighbours:
    """Return the neighbours in a ZYX mask whose pixels have the sides `aspect`."""
    depth, height, width = shape
    exists = _AXES_MOVED > 0
    if depth == 1:
        exists &= _STEPS[:, 0] == 0
    steps = _STEPS @ (height * width, width, 1)
    order = np.lexsort((np.abs(steps), _AXES_MOVED))
    order = order[exists[order]]

    moves = np.abs(_STEPS[order])
    is_face = _AXES_MOVED[order] == 1
    distances = moves @ np.array(aspect, float)
    paces = np.where(is_face, distances, distances.min())
    return Neighbours(steps[order], 1 << order, paces, np.where(is_face, 0, moves @ _FACES_ALONG))


def thin(
    flat: Array, pixels: Array, distances: Array, neighbours: Neighbours
) -> tuple[Array, Array]:
    """Thin a flattened mask in place. `distances` are those of its `pixels` from the background.

    Returns
    -------
    pixels : ndarray
        Those that remain.
    depths : ndarray
        For each place in `flat`, how far the outline had come when its last neighbour went. On a
        centre line, that is half of the greatest width.
    """
    order = np.argsort(distances, kind="stable")
    depths = np.zeros(len(flat), np.float32)
    return _thin(flat, pixels[order], distances[order], neighbours, depths), depths


@kernel
def _thin(
    flat: Array, pixels: Array, distances: Array, neighbours: Neighbours, depths: Array
) -> Array:
    exposed = np.empty_like(pixels)
    stride = neighbours.paces.min()
    longest_wait = neighbours.paces.max() + stride
    reached = 0  # so many pixels lie within the depth so far
    count = 0  # and so many of those remain, at the front of `pixels`
    depth = 0.0
    last_change = 0.0
    while reached < len(pixels) or depth < last_change + longest_wait:
        depth += stride
        front = depth + stride / 2
        while reached < len(pixels) and distances[reached] < front:
            pixels[count] = pixels[reached]
            count += 1
            reached += 1
            last_change = depth
        for side, pace in enumerate(neighbours.paces):
            if front // pace > (front - stride) // pace:
                before = count
                count = _peel(flat, pixels[:count], side, neighbours, exposed, depths, depth)
                if count < before:
                    last_change = depth
    return pixels[:count]


@kernel
def _peel(
    flat: Array,
    pixels: Array,
    side: int,
    neighbours: Neighbours,
    exposed: Array,
    depths: Array,
    depth: float,
) -> int:
    """Take one layer off one side. Move the pixels that remain to the front, and count them."""
    outwards = neighbours.steps[side]
    count = 0
    for pixel in pixels:
        # Only what has more of the object behind it, or a ribbon would be eaten from its end.
        if flat[pixel - outwards] and not flat[pixel + outwards]:
            around = _around(flat, pixel, neighbours)
            # An edge or a corner is peeled only where no face can be, or it would speed them up.
            if around & neighbours.blockers[side] == 0 and _can_go(around):
                exposed[count] = pixel
                count += 1

    # Asked before any goes, so that no slit runs through a sheet; and again, as each changes it.
    for pixel in exposed[:count]:
        if _can_go(_around(flat, pixel, neighbours)):
            flat[pixel] = False
            for step in neighbours.steps:
                depths[pixel + step] = depth

    count = 0
    for pixel in pixels:
        if flat[pixel]:
            pixels[count] = pixel
            count += 1
    return count


@inline
def _around(flat: Array, pixel: int, neighbours: Neighbours) -> int:
    around = 0
    for index in range(len(neighbours.steps)):
        around |= neighbours.bits[index] * flat[pixel + neighbours.steps[index]]
    return around


@inline
def _can_go(around: int) -> bool:
    is_end = around & (around - 1) == 0
    return not is_end and _is_simple(around)


@inline
def _is_simple(around: int) -> bool:
    """Tell whether the object around a pixel is in one piece, and the background beside it too."""
    reached = 0
    grown = around & -around  # the lowest bit
    while grown != reached:
        reached = grown
        grown = _along_z(_along_y(_along_x(reached))) & around
    if reached != around:
        return False

    background = ~around & _FACES_AND_EDGES
    beside = background & _FACES
    reached = 0
    grown = beside & -beside
    while grown != reached:
        reached = grown
        grown = (_along_z(reached) | _along_y(reached) | _along_x(reached)) & background
    return beside != 0 and reached & beside == beside


@inline
def _along_x(bits: int) -> int:
    return bits | (bits & _NOT_LAST_X) << 1 | (bits & _NOT_FIRST_X) >> 1


@inline
def _along_y(bits: int) -> int:
    return bits | (bits & _NOT_LAST_Y) << 3 | (bits & _NOT_FIRST_Y) >> 3


@inline
def _along_z(bits: int) -> int:
    return bits | bits << 9 | bits >> 9
