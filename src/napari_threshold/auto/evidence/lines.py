"""The connected crests that blobs lie on, which run far only in filaments."""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from .scale_space import Level

_FAINTEST = 0.1  # of the blobs' height: a beaded filament is dim between its beads
_ABOVE_NOISE = 2  # deviations
_SADDLE = 0.5  # a crest ends where it curves up along itself by this share of its curve across
_FLANK = 1  # the steepest slope on a crest, over its curvature; the side of an edge is steeper
_RIDGE = 0.6  # the same for a line that falls off to both sides, as the rim of a nucleus does not
_THIN = 0.25  # roundness below which a point is on a line
_LONGER = 0.75  # the quantile of the lengths that is taken, as noise and crossings break lines


class Lines(NamedTuple):
    """What the crests at one scale are like.

    Attributes
    ----------
    length : float
        How far the longer ones reach, in sigmas. A disc gives 4.
    thin_share : float
        The share of their pixels that lie on a line, and not on a blob.
    """

    length: float
    thin_share: float


def lines_under(blobs: Array, weights: Array, level: Level, noise: float) -> Lines:
    """Follow the crests of a level from blobs of about its scale. `noise` is that at sigma 1."""
    height = np.quantile(blobs["height"], 0.5, weights=weights, method="inverted_cdf")
    labels, lengths = _crests(level, _FAINTEST * height, noise, _FLANK)
    crests = labels != 0
    if not crests.any():
        return Lines(0, 0)
    under = labels[(blobs["y"] // level.step).astype(int), (blobs["x"] // level.step).astype(int)]
    length = np.quantile(lengths[under], _LONGER, weights=weights, method="inverted_cdf")
    thin = level.along[crests] < _THIN * level.across[crests]
    return Lines(float(length / level.sigma), float(thin.mean()))


def ridge_lengths(level: Level, least_height: float, noise: float) -> Array:
    """Return how far each thin bright line of a level reaches, in pixels of the plane."""
    _, lengths = _crests(level, least_height, noise, _RIDGE)
    return lengths[1:]


def _crests(level: Level, least_height: float, noise: float, flank: float) -> tuple[Array, Array]:
    """Return the crests as labels, and for each label the diagonal of its box in the plane."""
    from scipy.ndimage import find_objects, label

    down, right = np.gradient(level.values)
    slope = np.sqrt(down**2 + right**2) * (level.sigma / level.step)
    crests = level.across > max(least_height, _ABOVE_NOISE * noise / level.sigma)
    crests &= level.along > -_SADDLE * level.across
    crests &= slope < flank * level.across
    labels, _ = label(crests, np.ones((3, 3)))
    lengths = [0.0]
    for rows, columns in find_objects(labels):
        lengths.append(math.hypot(rows.stop - rows.start, columns.stop - columns.start))
    return labels, level.step * np.array(lengths)
