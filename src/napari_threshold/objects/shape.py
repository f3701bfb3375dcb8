"""The size, position and shape of objects, from the moments and the edges of their pixels."""

import math

import numpy as np

from ..core.arrays import Array, for_kernel
from ..core.blocks import Block
from ..core.threads import kernel
from ..image.canonical import CanonicalImage
from .runs import Runs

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


def add_block(
    sums: Array, slots: Array, runs: Runs, block: Block, labels: Array, with_perimeter: bool
) -> None:
    """Add the runs of a block's core. The sums of a label are ``sums[slots[label]]``."""
    _add_moments(sums, slots, runs, block.corner)
    if with_perimeter:
        _, rows, columns = block.core
        _add_crossings(sums, slots, runs, for_kernel(labels[0]), rows.start, columns.start)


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
def _add_moments(sums: Array, slots: Array, runs: Runs, corner: tuple[int, ...]) -> None:
    height = runs.shape[1]
    for row in range(len(runs.firsts) - 1):
        z = float(corner[0] + row // height)
        y = float(corner[1] + row % height)
        for run in range(runs.firsts[row], runs.firsts[row + 1]):
            first = float(corner[2] + runs.starts[run])
            n = float(runs.stops[run] - runs.starts[run])
            sum_of_x = n * first + n * (n - 1) / 2
            sum_of_squares = n * first * (first + n - 1) + (n - 1) * n * (2 * n - 1) / 6
            totals = (n * z, n * y, sum_of_x)
            own = sums[slots[runs.values[run]]]
            own["pixels"] += n
            for axis in range(3):
                own["positions"][axis] += totals[axis]
                own["products"][0, axis] += z * totals[axis]
                own["products"][1, axis] += y * totals[axis]
            own["products"][2, 0] += z * sum_of_x
            own["products"][2, 1] += y * sum_of_x
            own["products"][2, 2] += sum_of_squares


@kernel
def _add_crossings(
    sums: Array, slots: Array, runs: Runs, plane: Array, top: int, left: int
) -> None:
    """Count where a step leaves an object. The runs lie from `top` and `left` of the plane on."""
    height, width = plane.shape
    for row in range(len(runs.firsts) - 1):
        for run in range(runs.firsts[row], runs.firsts[row + 1]):
            label = runs.values[run]
            start = left + runs.starts[run]
            stop = left + runs.stops[run]
            for direction in range(len(_DIRECTIONS)):
                next_y = top + row + _DIRECTIONS[direction, 0]
                step_x = _DIRECTIONS[direction, 1]
                leaving = stop - start
                if next_y < height:
                    neighbours = plane[next_y, max(start + step_x, 0) : min(stop + step_x, width)]
                    for x in range(len(neighbours)):
                        leaving -= neighbours[x] == label
                # A line that leaves the object has also entered it.
                sums[slots[label]]["crossings"][direction] += 2 * leaving
