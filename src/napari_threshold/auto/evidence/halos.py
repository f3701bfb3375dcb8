"""Whether rods are dark or bright, where their halos and the gaps between them are lines too."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.filters import box, extremes
from ...core.filters.gaussian import gaussian
from ...objects.components import Components
from .polarity import curving

_SIGMA = 0.15  # of the width; a rod's cap is still round
_LEAST_SIDE = 5  # pixels that it takes to see a curve
_STEEPEST = 0.999  # the quantile of the slopes that stands for the rods' own
_EDGE = 0.2  # of that slope
_ABOVE_NOISE = 5  # times the lower quartile of the slopes, which noise hardly reaches
_SURELY_EDGE = 0.5  # of the steepest slope, even if the lower quartile is no noise
_EMPTY = 0.3  # of the range of intensity at an edge: where there is less, no rod is near
_OPEN = 0.25  # of the largest empty part
_SIGHT = 6  # widths within which the empty field is as bright as it would be at a rod
_ENOUGH = 0.1  # of the edges must have empty field in sight
_TAIL = 0.03  # of the edges: their darkest and their brightest
_BELOW_THE_FIELD = 0.1  # of the edges' range: more than noise and shading explain
_PLAIN_BULGE = 0.35  # more than halos and round dust give


class Darkness(NamedTuple):
    """A vote that is positive for dark rods, and whether they leave no empty field."""

    vote: float
    full: bool = False


def darkness_of_rods(plane: Array, width: float) -> Darkness:
    """Tell whether the rods in a plane are dark.

    Nothing fluorescent is darker than the empty field beside it, while a cell in phase contrast
    is, however bright its halo. Where no empty field is left, the outlines decide: they curve
    around the rods' ends, and never around the gaps.

    Parameters
    ----------
    plane : ndarray
        YX floats, with NaN for the excluded pixels.
    width : float
        A rod's, in pixels.
    """
    known = np.isfinite(plane)[np.newaxis]
    if min(plane.shape) < _LEAST_SIDE or not known.any():
        return Darkness(0)
    sigma = max(_SIGMA * width, 1)
    values = gaussian(plane[np.newaxis], known, (0, sigma, sigma))
    values /= np.nanmax(abs(values)) or 1  # or the cubes of their slopes could overflow
    values[~known] = np.nan
    dy, dx = np.gradient(values[0])
    edges = _edges(np.hypot(dy, dx))
    if not edges.any():
        return Darkness(0)

    bulge = float(np.nan_to_num(curving(dy, dx))[edges].mean())
    above_field = _above_empty_field(values, known, edges, width)
    if len(above_field) < _ENOUGH * edges.sum():
        return Darkness(-bulge, full=True)
    darkest, brightest = np.quantile(above_field, [_TAIL, 1 - _TAIL])
    if -darkest > _BELOW_THE_FIELD * (brightest - darkest):
        return Darkness(_PLAIN_BULGE - bulge)
    return Darkness(-_PLAIN_BULGE - bulge)


def _edges(slopes: Array) -> Array:
    known = slopes[np.isfinite(slopes)]
    if len(known) == 0:
        return np.zeros(slopes.shape, bool)
    quiet, steepest = np.quantile(known, [0.25, _STEEPEST])
    least = np.clip(_ABOVE_NOISE * quiet, _EDGE * steepest, _SURELY_EDGE * steepest)
    return np.asarray(slopes > least)


def _above_empty_field(values: Array, known: Array, edges: Array, width: float) -> Array:
    """Return how much brighter each edge pixel is than the empty field, if that is in sight."""
    near = (0, round(width), round(width))
    ranges = extremes.maximum(values, known, near) - extremes.minimum(values, known, near)
    empty = known & (ranges < _EMPTY * np.median(ranges[0][edges]))
    field = box.mean(values, _open_field(empty), tuple(_SIGHT * reach for reach in near))
    above = (values - field)[0][edges]
    return np.asarray(above[np.isfinite(above)])


def _open_field(empty: Array) -> Array:
    """Return the large parts of `empty`. The inside of a blurred clump is even too, but small."""
    parts = Components(empty[np.newaxis], diagonals=False)
    sizes = parts.inventory.sizes
    return np.asarray(parts.paint(sizes >= _OPEN * sizes.max(initial=0), bool)[0])
