"""The principal curvatures of the intensity at one scale: the eigenvalues of its Hessian."""

import math

import numpy as np

from ..arrays import Array
from ..blocks import Halo
from ..threads import inline, kernel, parallel, shares
from .gaussian import gaussian, gaussian_reach

_WORK_PER_PIXEL = 4  # against that of a threshold, for sharing the work among threads
_COS_30 = math.sqrt(3) / 2


def curvature_reach(sigmas: tuple[float, ...]) -> Halo:
    """Return how many pixels `curvatures` reaches along each axis."""
    return tuple(reach + min(reach, 1) for reach in gaussian_reach(sigmas))


def curvatures(values: Array, valid: Array | None, sigmas: tuple[float, ...]) -> Array:
    """Return the principal curvatures of the smoothed intensity, from the lowest to the highest.

    They are multiplied by sigma squared, which makes them intensities that can be compared across
    scales (Lindeberg 1998). Across a bright line the intensity curves downwards, so the first is
    negative; in a bright tube the first two are, and in a bright spot all.

    Parameters
    ----------
    values, valid : ndarray
        The ZYX image, and the pixels that count. The result at the others means nothing.
    sigmas : tuple of float
        One length in pixels along Z, Y and X, as `Grid.reach` gives it, so that anisotropic voxels
        are allowed for. If it is 0 along Z, each plane is taken by itself.

    Returns
    -------
    ndarray
        Two ZYX arrays for planes, and three for a volume, along the first axis.
    """
    smoothed = gaussian(values, valid, sigmas)
    if sigmas[0] > 0:
        find_in_rows = _in_volume
        out = np.empty((3, *values.shape), smoothed.dtype)
        padded = np.pad(smoothed, 1, "edge")
    else:
        find_in_rows = _in_planes
        out = np.empty((2, *values.shape), smoothed.dtype)
        padded = np.pad(smoothed, ((0, 0), (1, 1), (1, 1)), "edge")
    scales = np.array(sigmas, float)
    depth, height, _ = values.shape

    def work(part: slice) -> None:
        find_in_rows(padded, scales, part.start, part.stop, out)

    parallel(work, shares(depth * height, _WORK_PER_PIXEL * values.size))
    return out


@inline
def _known(derivative: float) -> float:
    """Take the intensity to be flat towards excluded pixels that the smoothing did not reach."""
    if math.isnan(derivative):
        return 0.0
    return derivative


@inline
def _second(before: float, here: float, after: float) -> float:
    """Return the second derivative along one axis."""
    return _known((before - here) + (after - here))


@inline
def _mixed(low_low: float, low_high: float, high_low: float, high_high: float) -> float:
    """Return the derivative along two axes, from the four diagonal neighbours."""
    return _known((high_high - high_low) - (low_high - low_low)) / 4


@kernel
def _in_planes(padded: Array, sigmas: Array, first: int, stop: int, out: Array) -> None:
    _, sy, sx = sigmas
    for index in range(first, stop):
        z, y = divmod(index, out.shape[2])
        up = padded[z, y]
        row = padded[z, y + 1]
        down = padded[z, y + 2]
        for x in range(out.shape[3]):
            yy = sy * sy * _second(up[x + 1], row[x + 1], down[x + 1])
            xx = sx * sx * _second(row[x], row[x + 1], row[x + 2])
            yx = sy * sx * _mixed(up[x], up[x + 2], down[x], down[x + 2])
            mean = (yy + xx) / 2
            spread = math.sqrt((yy - mean) ** 2 + yx**2)
            out[0, z, y, x] = mean - spread
            out[1, z, y, x] = mean + spread


@kernel
def _in_volume(padded: Array, sigmas: Array, first: int, stop: int, out: Array) -> None:
    sz, sy, sx = sigmas
    hessian = np.empty((6, out.shape[3]))  # of one row; short loops are the ones that vectorise
    zz = hessian[0]
    yy = hessian[1]
    xx = hessian[2]
    zy = hessian[3]
    zx = hessian[4]
    yx = hessian[5]
    for index in range(first, stop):
        z, y = divmod(index, out.shape[2])
        below = padded[z, y : y + 3]
        here = padded[z + 1, y : y + 3]
        above = padded[z + 2, y : y + 3]
        for x in range(out.shape[3]):
            zz[x] = sz * sz * _second(below[1, x + 1], here[1, x + 1], above[1, x + 1])
            zx[x] = sz * sx * _mixed(below[1, x], below[1, x + 2], above[1, x], above[1, x + 2])
        for x in range(out.shape[3]):
            yy[x] = sy * sy * _second(here[0, x + 1], here[1, x + 1], here[2, x + 1])
            yx[x] = sy * sx * _mixed(here[0, x], here[0, x + 2], here[2, x], here[2, x + 2])
        for x in range(out.shape[3]):
            xx[x] = sx * sx * _second(here[1, x], here[1, x + 1], here[1, x + 2])
            corners = (below[0, x + 1], below[2, x + 1], above[0, x + 1], above[2, x + 1])
            zy[x] = sz * sy * _mixed(*corners)
        for x in range(out.shape[3]):
            low, middle, high = _eigenvalues(zz[x], yy[x], xx[x], zy[x], zx[x], yx[x])
            out[0, z, y, x] = low
            out[1, z, y, x] = middle
            out[2, z, y, x] = high


@inline
def _eigenvalues(
    zz: float, yy: float, xx: float, zy: float, zx: float, yx: float
) -> tuple[float, float, float]:
    """Return those of a symmetric 3 × 3 matrix in rising order, in closed form (Smith 1961)."""
    mean = (zz + yy + xx) / 3
    zz -= mean
    yy -= mean
    xx -= mean
    spread = math.sqrt((zz**2 + yy**2 + xx**2 + 2 * (zy**2 + zx**2 + yx**2)) / 6)
    determinant = zz * (yy * xx - yx**2) - zy * (zy * xx - yx * zx) + zx * (zy * yx - yy * zx)
    cosine = _cosine_of_third(min(_known(abs(determinant) / (2 * spread**3)), 1.0))

    # One eigenvalue stands apart, and the other two lie either side of their own mean.
    apart = math.copysign(2 * spread * cosine, determinant)
    half_gap = spread * math.sqrt(3 * max(1 - cosine**2, 0.0))
    lower = -apart / 2 - half_gap
    upper = -apart / 2 + half_gap
    middle = min(max(apart, lower), upper)
    return mean + min(apart, lower), mean + middle, mean + max(apart, upper)


@inline
def _cosine_of_third(cosine: float) -> float:
    """Return cos(arccos(c) / 3) for c from 0 to 1, by Newton's method, which vectorises."""
    third = _COS_30 + (1 - _COS_30) * cosine
    third = (8 * third**3 + cosine) / (12 * third**2 - 3)
    return (8 * third**3 + cosine) / (12 * third**2 - 3)
