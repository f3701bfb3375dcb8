"""Thin a mask to its centre lines, keeping its pieces, loops and ends.

Pixels go in the order of their distance from the background, so that the lines are central in
anisotropic voxels too. A pixel may go if it is simple (Bertrand and Malandain 1994) and no end.
Masks are ZYX, with a frame of background around them; in 2-D, along Y and X only. Pixels are
named by their place in the flattened mask.
"""

import numpy as np

from ..core.arrays import Array
from ..core.threads import inline, kernel

# A pixel's surroundings are 27 bits, in the order of these ZYX steps.
_STEPS = np.argwhere(np.ones((3, 3, 3))) - 1
_AXES_MOVED = np.abs(_STEPS).sum(axis=1)


def _bits(chosen: Array) -> int:
    return sum(1 << bit for bit in np.flatnonzero(chosen).tolist())


_FACES = _bits(_AXES_MOVED == 1)
_FACES_AND_EDGES = _FACES | _bits(_AXES_MOVED == 2)
_NOT_FIRST_X = _bits(_STEPS[:, 2] > -1)
_NOT_LAST_X = _bits(_STEPS[:, 2] < 1)
_NOT_FIRST_Y = _bits(_STEPS[:, 1] > -1)
_NOT_LAST_Y = _bits(_STEPS[:, 1] < 1)


class Neighbours:
    """The steps to the neighbours of a pixel in a flattened mask of some ZYX shape.

    Attributes
    ----------
    steps, bits : ndarray
        The step to each neighbour, and its bit among the pixel's surroundings.
    sides : ndarray
        The same steps in the order of peeling: faces first, and each followed by its opposite.
    """

    def __init__(self, shape: tuple[int, ...]) -> None:
        depth, height, width = shape
        exists = _AXES_MOVED > 0
        if depth == 1:
            exists &= _STEPS[:, 0] == 0
        self.steps = _STEPS[exists] @ (height * width, width, 1)
        self.bits = 1 << np.flatnonzero(exists)
        self.sides = self.steps[np.lexsort((np.abs(self.steps), _AXES_MOVED[exists]))]


def thin(flat: Array, pixels: Array, layers: Array, neighbours: Neighbours) -> Array:
    """Thin a flattened mask in place, and return those of its `pixels` that remain.

    `layers` has a whole number for each pixel. The lowest go first.
    """
    order = np.argsort(layers, kind="stable")
    return _thin(
        flat, pixels[order], layers[order], neighbours.steps, neighbours.bits, neighbours.sides
    )


@kernel
def _thin(
    flat: Array, pixels: Array, layers: Array, steps: Array, bits: Array, sides: Array
) -> Array:
    exposed = np.empty_like(pixels)
    count = 0  # the first so many of `pixels` are what remains of the layers so far
    for index in range(len(pixels)):
        pixels[count] = pixels[index]
        count += 1
        if index + 1 < len(pixels) and layers[index + 1] == layers[index]:
            continue
        before = -1
        while count != before:
            before = count
            for side in sides:
                count = _peel(flat, pixels[:count], side, steps, bits, exposed)
    return pixels[:count]


@kernel
def _peel(flat: Array, pixels: Array, side: int, steps: Array, bits: Array, exposed: Array) -> int:
    """Take one layer off one side. Move the pixels that remain to the front, and count them."""
    count = 0
    for pixel in pixels:
        # Only what has more of the object behind it, or a ribbon would be eaten from its end.
        if flat[pixel - side] and not flat[pixel + side]:
            exposed[count] = pixel
            count += 1
    for pixel in exposed[:count]:
        around = 0
        for index in range(len(steps)):
            around |= bits[index] * flat[pixel + steps[index]]
        is_end = around & (around - 1) == 0
        if not is_end and _is_simple(around):
            flat[pixel] = False

    count = 0
    for pixel in pixels:
        if flat[pixel]:
            pixels[count] = pixel
            count += 1
    return count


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
