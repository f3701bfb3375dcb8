"""Find the peaks of an image, and the pixels that belong to each.

A peak's *summit* is its highest pixel, or of equal ones the first. Its *crest* is what can be
reached from there without a real dip; a maximum whose crest leads to a higher pixel is only a
ripple. Its *footprint* is the crest, and what climbs to the crest from the peak's *foot*.
All of it lies within a fixed reach of the summit, so that chunks agree with the whole image.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..blocks import Halo
from ..threads import inline, kernel
from . import extremes

# Shares of a peak's height above its surroundings.
CREST = 0.9
FOOT = 0.5
# From a pixel to its summit, to a pixel that is contested, to the rival summit, and around that.
_REACHES_IN_SIGHT = 4


class Footprints(NamedTuple):
    """The peaks of a ZYX block.

    Attributes
    ----------
    summits : ndarray
        A row for each peak: its ZYX position.
    owners : ndarray
        For each pixel the row of its peak, counted from 1; or 0.
    """

    summits: Array
    owners: Array


def peak_halo(reach: tuple[int, ...]) -> Halo:
    """Return how many pixels away a value can still change who owns a pixel."""
    return tuple(_REACHES_IN_SIGHT * each + int(each > 0) for each in reach)


def find_summits(landscape: Array, reach: tuple[int, ...]) -> Array:
    """Return the ZYX positions of the pixels than which no neighbour is higher."""
    is_top = (landscape == _highest_neighbours(landscape, reach)) & (landscape > -np.inf)
    return np.column_stack(np.unravel_index(np.flatnonzero(is_top), landscape.shape))


def find_peaks(
    landscape: Array, reach: tuple[int, ...], regions: Array | None = None, foot: float = FOOT
) -> Footprints:
    """Return the peaks of ZYX floats. Each footprint is connected, and lies in one region.

    Excluded pixels are −∞, and saturated ones +∞. Along an axis without reach, pixels are no
    neighbours.
    """
    landscape = np.ascontiguousarray(landscape)
    highest = _highest_neighbours(landscape, reach)
    floors = extremes.minimum(landscape, landscape > -np.inf, reach)
    # In an image without its background, what lies below zero is the moat around another peak.
    floors[(landscape > 0) & (floors < 0)] = 0
    is_top = (landscape == highest) & (landscape > floors)
    places = np.unravel_index(np.flatnonzero(is_top), landscape.shape)

    tops = landscape[places]
    if np.isinf(tops).any():
        known = extremes.maximum(landscape, np.isfinite(landscape), reach)[places]
        tops = np.where(np.isinf(tops), known, tops)
    rises = tops.astype(float) - floors[places]
    crests = np.where(np.isinf(landscape[places]), np.inf, floors[places] + CREST * rises)
    feet = floors[places] + foot * rises

    candidates = np.column_stack(places)
    steps = [range(-min(each, 1), min(each, 1) + 1) for each in reach]
    moves = np.array([move for move in product(*steps) if any(move)], np.int64).reshape(-1, 3)
    radii = np.add(reach, 0.5)
    queue = np.empty((min(int(np.prod(2 * radii)), landscape.size), 3), np.int64)
    claims = _claim(landscape, highest, candidates, crests, feet, moves, radii, queue)
    if regions is not None:
        claims[regions != np.insert(regions[places], 0, 0)[claims]] = 0

    summits = candidates[claims[places] == np.arange(1, len(candidates) + 1)]
    return Footprints(summits, _connected_to_summits(claims, summits, moves, queue))


def _highest_neighbours(landscape: Array, reach: tuple[int, ...]) -> Array:
    """Return the maximum of each pixel and its neighbours."""
    highest = landscape
    for axis in np.flatnonzero(reach):
        line = np.moveaxis(highest, axis, 0)
        highest = highest.copy()
        out = np.moveaxis(highest, axis, 0)
        np.maximum(out[1:], line[:-1], out=out[1:])
        np.maximum(out[:-1], line[1:], out=out[:-1])
    return highest


@inline
def _moved(places: Array, row: int, moves: Array, move: int) -> tuple[int, int, int]:
    return (
        places[row, 0] + moves[move, 0],
        places[row, 1] + moves[move, 1],
        places[row, 2] + moves[move, 2],
    )


@inline
def _place(places: Array, row: int) -> tuple[int, int, int]:
    return (places[row, 0], places[row, 1], places[row, 2])


@inline
def _put(places: Array, row: int, place: tuple[int, int, int]) -> None:
    for axis in range(3):
        places[row, axis] = place[axis]


@inline
def _is_inside(image: Array, place: tuple[int, int, int]) -> bool:
    depth, height, width = image.shape
    z, y, x = place
    return bool(0 <= z < depth and 0 <= y < height and 0 <= x < width)


@inline
def _remoteness(place: tuple[int, int, int], summit: tuple[int, int, int], radii: Array) -> float:
    """Return the squared distance, which is 1 where the reach ends."""
    squared = 0.0
    for axis in range(3):
        squared += ((place[axis] - summit[axis]) / radii[axis]) ** 2
    return squared


@inline
def _walk_crest(
    landscape: Array, crest: float, moves: Array, radii: Array, queue: Array, seen: Array
) -> int:
    """Add its crest to the one pixel in `queue`. Return the new length, or 0 if it is no summit."""
    summit = _place(queue, 0)
    top = landscape[summit]
    mark = seen[summit]
    length = 1
    done = 0
    while done < length:
        for move in range(len(moves)):
            place = _moved(queue, done, moves, move)
            if not _is_inside(landscape, place) or landscape[place] < crest:
                continue
            if seen[place] == mark or _remoteness(place, summit, radii) > 1:
                continue
            if landscape[place] > top or (landscape[place] == top and place < summit):
                return 0
            seen[place] = mark
            _put(queue, length, place)
            length += 1
        done += 1
    return length


@kernel
def _claim(
    landscape: Array,
    highest: Array,
    candidates: Array,
    crests: Array,
    feet: Array,
    moves: Array,
    radii: Array,
    queue: Array,
) -> Array:
    """Return for each pixel the nearest candidate, counted from 1, in whose footprint it lies."""
    claims = np.zeros(landscape.shape, np.int32)
    seen = np.zeros(landscape.shape, np.int32)
    for index in range(len(candidates)):
        mark = index + 1
        summit = _place(candidates, index)
        seen[summit] = mark
        _put(queue, 0, summit)
        length = _walk_crest(landscape, crests[index], moves, radii, queue, seen)
        done = 0
        while done < length:
            here = _place(queue, done)
            rival = claims[here]
            if rival == 0 or _remoteness(here, summit, radii) < _remoteness(
                here, _place(candidates, rival - 1), radii
            ):
                claims[here] = mark
            for move in range(len(moves)):
                place = _moved(queue, done, moves, move)
                if not _is_inside(landscape, place) or seen[place] == mark:
                    continue
                climbs_here = highest[place] == landscape[here]
                if not (climbs_here and landscape[place] >= feet[index]):
                    continue
                if _remoteness(place, summit, radii) <= 1:
                    seen[place] = mark
                    _put(queue, length, place)
                    length += 1
            done += 1
    return claims


@kernel
def _connected_to_summits(claims: Array, summits: Array, moves: Array, queue: Array) -> Array:
    """Return the owners, without the pixels that a rival or a region has cut off."""
    owners = np.zeros(claims.shape, np.int32)
    for index in range(len(summits)):
        summit = _place(summits, index)
        owners[summit] = index + 1
        _put(queue, 0, summit)
        length = 1
        done = 0
        while done < length:
            for move in range(len(moves)):
                place = _moved(queue, done, moves, move)
                if not _is_inside(claims, place) or owners[place]:
                    continue
                if claims[place] == claims[summit]:
                    owners[place] = index + 1
                    _put(queue, length, place)
                    length += 1
            done += 1
    return owners
