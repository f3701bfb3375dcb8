"""The size, position and shape of objects, from the moments and the edges of their pixels."""

import math

import numpy as np

from ..core.arrays import Array
from ..core.blocks import Block
from ..core.threads import kernel
from ..image.canonical import CanonicalImage

PERIMETER_HALO = (0, 1, 1)
# The YX steps along which edges are counted for the perimeter.
_DIRECTIONS = np.array([(0, 1), (1, 1), (1, 0), (1, -1)])
_SUMS = np.dtype(
    [
        ("pixels", float),
        ("positions", float, (3,)),  # ZYX
        ("products", float, (3, 3)),  # of the positions with each other
        ("crossings", float, (len(_DIRECTIONS),)),  # of the outline, by lines in each direction
    ]
)


def no_sums(count: int) -> Array:
    """Return the sums of `count` objects before any pixel is seen."""
    return np.zeros(count, _SUMS)


def add_block(sums: Array, slots: Array, block: Block, labels: Array, with_perimeter: bool) -> None:
    """Add the core of a block. The sums of a label are ``sums[slots[label]]``."""
    starts = tuple(part.start for part in block.core)
    stops = tuple(part.stop for part in block.core)
    _add_moments(sums, slots, labels, starts, stops, block.origin)
    if with_perimeter:
        _add_crossings(sums, slots, labels, starts, stops)


def merge(sums: Array, rows: Array, more: Array) -> None:
    """Add the sums of a block to these `rows`."""
    for field in _SUMS.names or ():
        sums[field][rows] += more[field]


def columns(sums: Array, image: CanonicalImage) -> dict[str, Array]:
    """Return the table's columns, in the image's unit."""
    ndim = image.ndim
    scale = np.array(image.scale[-ndim:])
    pixels = sums["pixels"]
    size = pixels * scale.prod()
    centres = sums["positions"][:, -ndim:] / pixels[:, None]
    covariances = sums["products"][:, -ndim:, -ndim:] / pixels[:, None, None]
    covariances -= centres[:, :, None] * centres[:, None, :]
    covariances *= np.outer(scale, scale)
    variances = np.linalg.eigvalsh(covariances).clip(0)
    del covariances  # the largest array, when there are millions of objects
    widest = variances[:, -1]
    narrowest = variances[:, 0]

    table = {}
    if ndim == 2:
        table["area"] = size
    else:
        table["volume"] = size
    table["unit"] = np.full(len(sums), image.unit, object)  # one string, not one for each
    table["pixels"] = pixels.astype(np.int64)
    for index, axis in enumerate("zyx"[-ndim:]):
        table[f"centroid_{axis}"] = centres[:, index] * scale[index]
    table["diameter"] = (2 * ndim * size / math.pi) ** (1 / ndim)  # of a disc or ball as large
    # Of the ellipse or ellipsoid with the same moments.
    table["major_axis"] = 2 * np.sqrt((ndim + 2) * widest)
    table["minor_axis"] = 2 * np.sqrt((ndim + 2) * narrowest)
    table["eccentricity"] = np.sqrt((widest - narrowest) / np.where(widest > 0, widest, 1))
    if ndim == 2:
        perimeter = _perimeters(sums["crossings"], scale)
        table["perimeter"] = perimeter
        table["circularity"] = np.minimum(4 * math.pi * size / perimeter**2, 1)
    return table


def _perimeters(crossings: Array, scale: Array) -> Array:
    """Apply Crofton's formula, in which each direction stands for the angles nearest to it."""
    diagonal = math.atan2(*scale)
    angles = np.array([diagonal, math.pi / 4, math.pi / 2 - diagonal, math.pi / 4])
    line_spacings = scale.prod() / np.linalg.norm(_DIRECTIONS * scale, axis=1)
    return np.asarray(crossings @ (angles * line_spacings / 2))


@kernel
def _add_moments(
    sums: Array,
    slots: Array,
    labels: Array,
    starts: tuple[int, ...],
    stops: tuple[int, ...],
    origin: tuple[int, ...],
) -> None:
    for z in range(starts[0], stops[0]):
        for y in range(starts[1], stops[1]):
            for x in range(starts[2], stops[2]):
                label = labels[z, y, x]
                if not label:
                    continue
                own = sums[slots[label]]
                position = (z + origin[0], y + origin[1], x + origin[2])
                own["pixels"] += 1
                for a in range(3):
                    own["positions"][a] += position[a]
                    for b in range(3):
                        own["products"][a, b] += position[a] * position[b]


@kernel
def _add_crossings(
    sums: Array, slots: Array, labels: Array, starts: tuple[int, ...], stops: tuple[int, ...]
) -> None:
    plane = labels[0]
    height, width = plane.shape
    for y in range(starts[1], stops[1]):
        for x in range(starts[2], stops[2]):
            label = plane[y, x]
            if not label:
                continue
            for direction in range(len(_DIRECTIONS)):
                next_y = y + _DIRECTIONS[direction, 0]
                next_x = x + _DIRECTIONS[direction, 1]
                within = next_y < height and 0 <= next_x < width
                if not within or plane[next_y, next_x] != label:
                    # A line that leaves the object has also entered it.
                    sums[slots[label]]["crossings"][direction] += 2
