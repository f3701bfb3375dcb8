"""The round blobs of an image, each at the size at which it stands out most."""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.filters.laplacian import SIGMAS_IN_WIDTH, laplacian_of_gaussian, without_edges
from ...core.filters.peaks import find_summits

BLOB = np.dtype(
    [
        ("y", np.int64),
        ("x", np.int64),
        ("diameter", float),  # at half its height, in pixels
        ("height", float),  # in the spot filter's response; negative if it is dark
        ("clarity", float),  # that height, in standard deviations of the response
    ]
)
_STEP = math.sqrt(2)  # between the sigmas that are tried
_BINNINGS = (1, 2, 4)  # which reach a diameter of about 20 pixels; wider things are no spots
_LEAST_SIDE = 5  # pixels
_STRONGEST = 200  # blobs of each sigma and sign are enough to tell the size
_LEAST_ROUNDNESS = 0.3  # the weaker curvature over the stronger; edges and lines have less
_AROUND = np.arange(-12, 13, 2)  # sigmas from a blob; far enough that most lie beyond its moat
_MAD_TO_DEVIATION = 1.4826
_SAMPLE = 1 << 15  # pixels that tell a deviation


class _Level(NamedTuple):
    """The response at one sigma, and at the sigmas on either side."""

    sigma: float
    finer: Array
    response: Array
    coarser: Array


def find_blobs(plane: Array, widest: float = math.inf) -> Array:
    """Return the bright and the dark blobs of a YX plane, in which NaN marks excluded pixels."""
    found = [np.empty(0, BLOB)]
    for binning in _BINNINGS:
        binned = _binned(plane, binning)
        if min(binned.shape) < _LEAST_SIDE:
            break
        sigmas = [_STEP**power for power in range(4)]
        if binning == 1:
            sigmas.insert(0, 1 / _STEP)
        responses = [spot_response(binned[np.newaxis], sigma)[0] for sigma in sigmas]
        if binning == 1:  # the finest blobs have nothing finer to outdo
            sigmas.insert(0, 0)
            responses.insert(0, responses[1])
        for index in range(1, len(sigmas) - 1):
            blobs = _blobs_at(_Level(sigmas[index], *responses[index - 1 : index + 2]))
            blobs["diameter"] *= binning
            for axis in "yx":
                blobs[axis] = blobs[axis] * binning + binning // 2
            found.append(blobs[blobs["diameter"] <= widest])
    return np.concatenate(found)


def spot_response(planes: Array, sigma: float) -> Array:
    """Return the spot filter's response in each of the ZYX planes, and 0 where they are NaN."""
    known = np.isfinite(planes)
    if known.all():
        return laplacian_of_gaussian(planes, None, (0, sigma, sigma))
    response = laplacian_of_gaussian(planes, known, (0, sigma, sigma))
    return np.where(known, without_edges(response, planes, known, (0, sigma, sigma)), 0)


def _binned(plane: Array, binning: int) -> Array:
    height, width = np.array(plane.shape) // binning * binning
    total = np.zeros((height // binning, width // binning), plane.dtype)
    for y, x in np.ndindex(binning, binning):
        total += plane[y:height:binning, x:width:binning]
    return total / binning**2


def _blobs_at(level: _Level) -> Array:
    some = level.response.ravel()[:: (level.response.size // _SAMPLE) | 1]
    some = some[some != 0]
    if len(some) == 0:
        return np.empty(0, BLOB)
    deviation = _MAD_TO_DEVIATION * np.median(abs(some))
    return np.concatenate([_blobs_of_sign(level, sign, deviation) for sign in (1, -1)])


def _blobs_of_sign(level: _Level, sign: int, deviation: float) -> Array:
    response = sign * level.response
    inner = response[np.newaxis, 1:-1, 1:-1]
    _, y, x = find_summits(np.where(inner > deviation, inner, -np.inf), (0, 1, 1)).T + 1
    strongest = np.argsort(-response[y, x], kind="stable")[:_STRONGEST]
    y = y[strongest]
    x = x[strongest]

    height = response[y, x].astype(float)
    over_finer = height - sign * level.finer[y, x]
    over_coarser = height - sign * level.coarser[y, x]
    kept = (over_finer >= 0) & (over_coarser > 0) & _is_round(response, y, x)
    # The top of the parabola through the three responses, in steps from this sigma.
    shift = (over_finer - over_coarser)[kept] / (over_finer + over_coarser)[kept] / 2

    blobs = np.empty(np.count_nonzero(kept), BLOB)
    blobs["y"] = y[kept]
    blobs["x"] = x[kept]
    blobs["diameter"] = SIGMAS_IN_WIDTH * level.sigma * _STEP**shift
    blobs["height"] = sign * height[kept]
    nearby = _deviations_around(blobs, level)
    blobs["clarity"] = height[kept] / np.maximum(nearby, deviation)
    return blobs


def _deviations_around(blobs: Array, level: _Level) -> Array:
    """Return the response's deviation around each blob, which is larger in a cell than outside."""
    offsets = np.rint(level.sigma * _AROUND).astype(int)
    height, width = level.response.shape
    y = np.clip(blobs["y"][:, None, None] + offsets[:, None], 0, height - 1)
    x = np.clip(blobs["x"][:, None, None] + offsets, 0, width - 1)
    around = abs(level.response[y, x]).reshape(len(blobs), len(offsets) ** 2)
    return np.asarray(_MAD_TO_DEVIATION * np.median(around, axis=1))


def _is_round(response: Array, y: Array, x: Array) -> Array:
    """Tell for each peak whether it falls off in every direction."""

    def at(down: int, across: int) -> Array:
        return np.asarray(response[y + down, x + across], float)

    yy = 2 * at(0, 0) - at(1, 0) - at(-1, 0)
    xx = 2 * at(0, 0) - at(0, 1) - at(0, -1)
    xy = (at(1, 1) + at(-1, -1) - at(1, -1) - at(-1, 1)) / 4
    mean = (yy + xx) / 2
    difference = np.hypot((yy - xx) / 2, xy)
    return np.asarray(mean - difference > _LEAST_ROUNDNESS * (mean + difference))
