"""The nearest seed of each pixel, by the shortest way through a mask.

A front spreads from the seeds, as in Dijkstra's algorithm. Adding up its steps would make circles
into octagons. So each pixel of the front remembers where its way last turned, and is measured from
there in a straight line. The way turns where a step leads too little away from that corner.
"""

import math
from itertools import product

import numpy as np

from ..core.arrays import Array
from ..core.threads import inline, kernel

# The share of its length by which a step must lead away from the last corner. It is as high as
# still leaves a step towards every direction, and those are farther apart on other grids.
_LEAST_GAIN_ON_SQUARES = 0.8
_LEAST_GAIN = 0.6

_WALL = -1.0  # as a distance, which nothing can beat
_STEP = np.dtype(
    [
        ("offset", np.int64),  # in the flattened array
        ("z", np.float32),
        ("y", np.float32),
        ("x", np.float32),
        ("length", np.float32),
    ]
)
_ARRIVAL = np.dtype(
    [
        ("pixel", np.int64),
        ("label", np.int32),
        ("distance", np.float32),
        ("corner_distance", np.float32),
        # From the corner, in pixels.
        ("z", np.float32),
        ("y", np.float32),
        ("x", np.float32),
    ]
)


def sphere_of_influence(reach: float) -> float:
    """Return from how far the seeds and the mask can bear on a pixel that is within `reach`."""
    return reach / _LEAST_GAIN


def nearest_seeds_through(
    seeds: Array, mask: Array, regions: Array | None, sides: tuple[float, ...], reach: float
) -> Array:
    """Return the label of the nearest seed within `reach`, or 0. Of two as near, the lower wins.

    Parameters
    ----------
    seeds : ndarray
        ZYX labels, inside the mask or not.
    mask : ndarray
        Where a way may lead. Pixels that meet at a corner are connected.
    regions : ndarray or None
        Labels. A way that is in one region does not leave it.
    sides : tuple of float
        A pixel's ZYX size.
    reach : float
        In the unit of `sides`. It may be infinite.
    """
    # A wall around the block lets a pixel look at any neighbour in the flattened arrays.
    margins = [int(length > 1) for length in seeds.shape]
    padding = [(margin, margin) for margin in margins]
    inner = tuple(slice(m, m + length) for m, length in zip(margins, seeds.shape, strict=True))
    labels = np.ascontiguousarray(np.pad(seeds, padding), np.int32)
    flat_regions = np.empty(0, np.int64)
    if regions is not None:
        flat_regions = np.pad(regions, padding).astype(np.int64).ravel()

    steps = _steps(labels.shape, sides)
    if len(steps) == 0:
        return labels
    least_gain = _LEAST_GAIN
    if len(seeds) == 1 and math.isclose(sides[1], sides[2], rel_tol=0.05):
        least_gain = _LEAST_GAIN_ON_SQUARES
    flat_mask = np.pad(mask, padding).ravel()
    _spread(labels.ravel(), flat_mask, flat_regions, steps, sides, least_gain, reach)
    return np.ascontiguousarray(labels[inner])


def _steps(shape: tuple[int, ...], sides: tuple[float, ...]) -> Array:
    """Return the steps to a pixel's neighbours, along the axes that have any."""
    _, height, width = shape
    steps = []
    for step in product((-1, 0, 1), repeat=3):
        z, y, x = step
        if any(step) and not any(move and n == 1 for move, n in zip(step, shape, strict=True)):
            length = math.hypot(*np.multiply(step, sides))
            steps.append(((z * height + y) * width + x, z, y, x, length))
    return np.array(steps, _STEP)


@kernel
def _spread(
    labels: Array,
    mask: Array,
    regions: Array,
    steps: Array,
    sides: tuple[float, ...],
    least_gain: float,
    reach: float,
) -> None:
    """Label the mask, in rounds so short that the pixels of one cannot improve on each other."""
    distances = np.empty(len(labels), np.float32)
    for pixel in range(len(labels)):
        distances[pixel] = _WALL
        if mask[pixel] and labels[pixel] == 0:
            distances[pixel] = np.inf
    front = _rims(labels, distances, steps)
    count = len(front)
    following = np.empty(2 * count + len(steps), _ARRIVAL)

    round_length = 0.99 * least_gain * steps["length"].min()  # less a margin for rounding
    settled = 0.0
    while count:
        settled += round_length
        done = 0
        added = 0
        while True:
            done, added = _advance(
                front[:count], done, following, added, settled,
                labels, distances, regions, steps, sides, least_gain, reach,
            )  # fmt: skip
            if done == count:
                break
            larger = np.empty(2 * len(following) + len(steps), _ARRIVAL)
            larger[:added] = following[:added]
            following = larger
        front, following = following, front
        count = added


@kernel
def _rims(labels: Array, distances: Array, steps: Array) -> Array:
    """Return the first front: the pixels of the seeds that lie beside the mask."""
    pixels = []
    for pixel in range(len(labels)):
        if labels[pixel] != 0:
            for step in steps:
                if distances[pixel + step["offset"]] == np.inf:
                    pixels.append(pixel)
                    break
    front = np.zeros(len(pixels), _ARRIVAL)
    for index, pixel in enumerate(pixels):
        front[index]["pixel"] = pixel
        front[index]["label"] = labels[pixel]
        distances[pixel] = 0
    return front


@inline
def _advance(
    front: Array,
    done: int,
    following: Array,
    added: int,
    settled: float,
    labels: Array,
    distances: Array,
    regions: Array,
    steps: Array,
    sides: tuple[float, ...],
    least_gain: float,
    reach: float,
) -> tuple[int, int]:
    """Step on from the arrivals that are nearer than `settled`, and let the others wait.

    It stops early if `following` is full. Returns how many of `front` are done, and how many
    `following` holds.
    """
    side_z = np.float32(sides[0])
    side_y = np.float32(sides[1])
    side_x = np.float32(sides[2])
    for index in range(done, len(front)):
        if added + len(steps) > len(following):
            return index, added
        here = front[index]
        pixel = here["pixel"]
        label = here["label"]
        so_far = here["distance"]
        if distances[pixel] != so_far or labels[pixel] != label:
            continue  # a better way was found since
        if so_far >= settled:
            following[added] = here
            added += 1
            continue

        for step in steps:
            beside = pixel + step["offset"]
            least = so_far + least_gain * step["length"]
            if distances[beside] < least:
                continue
            if len(regions) and regions[pixel] != 0 and regions[pixel] != regions[beside]:
                continue
            corner_distance = here["corner_distance"]
            z = here["z"] + step["z"]
            y = here["y"] + step["y"]
            x = here["x"] + step["x"]
            straight = math.sqrt((z * side_z) ** 2 + (y * side_y) ** 2 + (x * side_x) ** 2)
            distance = np.float32(corner_distance + straight)
            if distance < least:
                corner_distance = so_far
                z = step["z"]
                y = step["y"]
                x = step["x"]
                distance = np.float32(so_far + step["length"])

            if distance > reach or distance > distances[beside]:
                continue
            if distance == distances[beside] and label >= labels[beside]:
                continue
            distances[beside] = distance
            labels[beside] = label
            arrival = following[added]
            arrival["pixel"] = beside
            arrival["label"] = label
            arrival["distance"] = distance
            arrival["corner_distance"] = corner_distance
            arrival["z"] = z
            arrival["y"] = y
            arrival["x"] = x
            added += 1
    return len(front), added
