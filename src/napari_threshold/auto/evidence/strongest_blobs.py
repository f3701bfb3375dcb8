"""The strongest bright shapes of a plane, each at its own scale (Lindeberg 1998).

A nucleus or a spot is one blob. A rod or a filament is a row of blobs that are not round.
"""

import math

import numpy as np

from ...core.arrays import Array
from .scale_space import Level, level_at

BLOB = np.dtype(
    [
        ("y", float),
        ("x", float),
        ("sigma", float),  # a disc's radius is √2 times this, and a line's width twice
        ("height", float),  # its scale-normalised Laplacian, less the slope that it lies on
        ("noise", float),  # the deviation that noise gives its height
        ("roundness", float),  # the least curvature over the greatest: 1 for a disc, 0 for a line
    ]
)

_SLOPE_PENALTY = 1.5  # enough that the bright side of an edge is no blob
_ABOVE_NOISE = 5  # deviations
_MOST_CANDIDATES = 4000  # of one level
_MOST_BLOBS = 400
_LEADERS = 10  # the weakest of this many sets the scale of heights, and not one speck of debris
_FAINTEST = 0.15  # of that height
_REACH = 2  # sigmas within which a blob hides weaker ones
_COARSER_REACH = 1.5  # the same, in sigmas of a coarser one
# Blobs whose sizes differ by more than these factors do not hide each other: foci in a nucleus.
_MUCH_COARSER = 3
_MUCH_FINER = 4.1

_TILE = 8  # pixels over which the noise is taken to be the same
_NOISE_IN_LAPLACIAN = 1 / math.sqrt(2 * math.pi)  # of white noise, at sigma 1
_NOISE_IN_CHECKER = 6 * math.sqrt(2 / math.pi)  # its mean absolute second difference in Y and X
_NOISE_OVER_GAP = 1.2  # noise in the Laplacian, over the median gap between the two curvatures
_EVERY = 3  # of the rows and columns, one in this many tells that gap

_RAYS = 12
_RAY_RADII = np.arange(0, 3.01, 0.25)  # in sigmas
_CORE = 4  # of those radii, the first few lie inside the blob
_SOLID = 0.7  # of a blob's height, the least by which all of its core stands above the ground
_FINE = 1 / 6  # of a blob's sigma: the scale at which its outline is looked at


def noise_map(plane: Array, finest: Level) -> Array:
    """Return, for each tile of a plane, the deviation that noise gives a blob of sigma 1.

    Photon noise grows with the light, which the differences between neighbours show tile by tile.
    They miss noise that compression has smeared, so the grain of the whole plane is the least.
    """
    gaps = (finest.across - finest.along)[::_EVERY, ::_EVERY]
    counted = np.isfinite(plane[::_EVERY, ::_EVERY])
    grain = 0.0
    if counted.any():
        grain = _NOISE_OVER_GAP * float(np.median(gaps[counted]))

    checker = abs(np.diff(np.diff(plane, 2, axis=0), 2, axis=1))
    checker[np.isnan(checker)] = 0
    rows, columns = (side // _TILE for side in checker.shape)
    tiles = checker[: rows * _TILE, : columns * _TILE].reshape(rows, _TILE, columns, _TILE)
    local = tiles.mean(axis=1).mean(axis=-1) * (_NOISE_IN_LAPLACIAN / _NOISE_IN_CHECKER)
    return np.asarray(np.maximum(local, grain))


def find_blobs(levels: list[Level], noise: Array) -> Array:
    """Return an array of `BLOB`, the highest first."""
    candidates = np.concatenate([_candidates(level, noise) for level in levels])
    candidates = candidates[np.argsort(-candidates["height"], kind="stable")]
    y, x, sigma, height = (candidates[name].copy() for name in ("y", "x", "sigma", "height"))

    chosen: list[int] = []
    left = np.ones(len(candidates), bool)
    stop = len(candidates)
    while left[:stop].any() and len(chosen) < _MOST_BLOBS:
        best = int(left.argmax())
        chosen.append(best)
        if len(chosen) == _LEADERS:
            stop = int(np.count_nonzero(height > _FAINTEST * height[best]))
        furthest = _COARSER_REACH * _MUCH_COARSER * sigma[best]
        near = best + np.flatnonzero(abs(y[best:stop] - y[best]) <= furthest)
        reach = np.maximum(_REACH * sigma[best], _COARSER_REACH * sigma[near])
        overlaps = (y[near] - y[best]) ** 2 + (x[near] - x[best]) ** 2 <= reach**2
        ratio = sigma[near] / sigma[best]
        left[near[overlaps & (ratio < _MUCH_COARSER) & (ratio > 1 / _MUCH_FINER)]] = False
    return np.asarray(candidates[chosen])


def _candidates(level: Level, noise: Array) -> Array:
    """Return the highest points of one level that are a crest along Y or along X."""
    laplacian = level.across + level.along
    here = laplacian[1:-1, 1:-1]
    crest = (here > laplacian[:-2, 1:-1]) & (here >= laplacian[2:, 1:-1])
    crest |= (here > laplacian[1:-1, :-2]) & (here >= laplacian[1:-1, 2:])
    crest &= here > _ABOVE_NOISE * noise.min() / level.sigma
    rows, columns = np.divmod(np.flatnonzero(crest), crest.shape[1])
    rows += 1
    columns += 1

    down = level.values[rows + 1, columns] - level.values[rows - 1, columns]
    right = level.values[rows, columns + 1] - level.values[rows, columns - 1]
    slope = np.hypot(down, right) * (level.sigma / level.step / 2)
    height = laplacian[rows, columns] - _SLOPE_PENALTY * slope
    tile_rows = np.minimum(rows * level.step // _TILE, noise.shape[0] - 1)
    tile_columns = np.minimum(columns * level.step // _TILE, noise.shape[1] - 1)
    own_noise = noise[tile_rows, tile_columns] / level.sigma
    kept = np.flatnonzero(height > _ABOVE_NOISE * own_noise)
    kept = kept[np.argsort(-height[kept], kind="stable")[:_MOST_CANDIDATES]]

    at = (rows[kept], columns[kept])
    blobs = np.empty(len(kept), BLOB)
    blobs["y"] = rows[kept] * level.step
    blobs["x"] = columns[kept] * level.step
    blobs["sigma"] = level.sigma
    blobs["height"] = height[kept]
    blobs["noise"] = own_noise[kept]
    blobs["roundness"] = level.along[at] / level.across[at]
    return blobs


def sharpness(blobs: Array, levels: list[Level]) -> Array:
    """Return the share of each blob's height that it loses within half a sigma, on most sides.

    A point of light gives 0.3 however it is magnified, and so does haze. A body with an outline
    gives more. A cluster of small things, which is no brighter between them, gives 0.
    """
    from scipy.ndimage import map_coordinates

    angles = np.linspace(0, 2 * np.pi, _RAYS, endpoint=False)[:, np.newaxis]
    shares = np.zeros(len(blobs))
    for sigma in np.unique(blobs["sigma"]):
        same = blobs["sigma"] == sigma
        level = level_at(levels, _FINE * sigma)
        y = np.add.outer(blobs["y"][same], sigma * _RAY_RADII * np.sin(angles)) / level.step
        x = np.add.outer(blobs["x"][same], sigma * _RAY_RADII * np.cos(angles)) / level.step
        rays = map_coordinates(level.values, [y, x], order=1, mode="nearest")
        rays = np.where(np.isnan(rays), np.fmin.reduce(rays, axis=(1, 2), keepdims=True), rays)
        profiles = np.median(rays, axis=1)
        ground = profiles.min(axis=1)
        height = profiles[:, :_CORE].mean(axis=1) - ground
        solid = profiles[:, _CORE - 1] - ground > _SOLID * blobs["height"][same]
        drop = (profiles[:, :-2] - profiles[:, 2:]).max(axis=1)
        shares[same] = np.divide(drop, height, out=np.zeros_like(drop), where=solid)
    return shares
