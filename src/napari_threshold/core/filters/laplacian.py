"""The scale-normalised Laplacian of Gaussian, which responds to spots of one size."""

import math

import numpy as np

from ..arrays import Array
from ..blocks import Halo
from .floats import float_dtype
from .gaussian import gaussian, gaussian_reach

SIGMAS_IN_WIDTH = math.sqrt(8 * math.log(2))  # of a Gaussian, at half its height
_SLOPE_SCALE = 2  # sigmas over which the slope at an edge is averaged, so a spot is little of it
_EDGE_WEIGHT = 1.5  # of that slope; 1 cancels a straight edge, and a curved one responds more


def laplacian_reach(sigmas: tuple[float, ...]) -> Halo:
    """Return how many pixels the filter reaches along each axis."""
    reaches = zip(gaussian_reach(sigmas), gaussian_reach(_slope_sigmas(sigmas)), strict=True)
    return tuple(blur + slope + int(blur > 0) for blur, slope in reaches)


def laplacian_of_gaussian(values: Array, valid: Array | None, sigmas: tuple[float, ...]) -> Array:
    """Return −Σ σ² ∂²/∂x² of the blurred ZYX image, which is positive on a bright spot.

    At the border and at excluded pixels the image is taken to go on at its local slope, since
    mirroring would turn a slope into a ridge. The response there is damped, so that its noise is
    no stronger than elsewhere.
    """
    values = values.astype(float_dtype(values.dtype), copy=False)
    if valid is not None:
        values = np.where(valid, values, 0)
    bulge = np.zeros(values.shape, values.dtype)
    for axis, sigma in enumerate(sigmas):
        if sigma > 0 and values.shape[axis] > 1:
            bends = np.diff(_slopes(values, valid, sigmas, axis), axis=axis)
            bends *= sigma**2
            bulge -= bends
    if valid is not None:
        bulge[~valid] = 0
    response = gaussian(bulge, None, sigmas)

    # The blur mirrors the border, which counts its noise twice.
    for axis, sigma in enumerate(sigmas):
        if sigma > 0:
            damping = np.sqrt(_share_inside(values.shape[axis], sigma))
            near_border = np.flatnonzero(damping != 1)
            np.moveaxis(response, axis, -1)[..., near_border] *= damping[near_border]
    return response


def without_edges(
    response: Array, values: Array, valid: Array | None, sigmas: tuple[float, ...]
) -> Array:
    """Return the filter's response to `values`, less the part that an edge would explain.

    The shoulder of an edge bulges as a spot does, but it lies on a slope. Around a spot the
    slopes cancel.
    """
    values = values.astype(response.dtype, copy=False)
    if valid is not None:
        values = np.where(valid, values, 0)
    squares = np.zeros_like(response)
    for axis, sigma in enumerate(sigmas):
        if sigma > 0 and values.shape[axis] > 1:
            known = None
            if valid is not None:
                known = _with_both_neighbours(valid, axis)
            slopes = gaussian(np.gradient(values, axis=axis), known, _slope_sigmas(sigmas))
            squares += np.square(sigma * np.nan_to_num(slopes))
    explained = _EDGE_WEIGHT * np.sqrt(squares)
    return np.asarray(response - np.clip(response, -explained, explained))


def _with_both_neighbours(valid: Array, axis: int) -> Array:
    before = _along(axis, None, -1)
    after = _along(axis, 1, None)
    known = valid.copy()
    known[before] &= valid[after]
    known[after] &= valid[before]
    return known


def _slope_sigmas(sigmas: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(_SLOPE_SCALE * sigma for sigma in sigmas)


def _along(axis: int, start: int | None, stop: int | None) -> tuple[slice, ...]:
    return (*[slice(None)] * axis, slice(start, stop))


def _slopes(values: Array, valid: Array | None, sigmas: tuple[float, ...], axis: int) -> Array:
    """Return the slope before each pixel along `axis`, and after the last."""
    shape = list(values.shape)
    shape[axis] += 1
    slopes = np.empty(shape, values.dtype)
    inner = slopes[_along(axis, 1, -1)]
    before = _along(axis, None, -1)
    after = _along(axis, 1, None)
    np.subtract(values[after], values[before], out=inner)

    wide = _slope_sigmas(sigmas)
    if valid is None:
        strip = gaussian_reach(wide)[axis] + 1
        near_start = gaussian(inner[_along(axis, None, strip)], None, wide)
        near_end = gaussian(inner[_along(axis, -strip, None)], None, wide)
    else:
        known = valid[before] & valid[after]
        local = np.nan_to_num(gaussian(inner, known, wide))
        np.copyto(inner, local, where=~known)
        near_start = local
        near_end = local
    slopes[_along(axis, None, 1)] = near_start[_along(axis, None, 1)]
    slopes[_along(axis, -1, None)] = near_end[_along(axis, -1, None)]
    return slopes


def _share_inside(length: int, sigma: float) -> Array:
    """Return for each pixel of a line the share of a Gaussian around it that lies on the line."""
    (reach,) = gaussian_reach((sigma,))
    line = np.pad(np.ones(length, np.float32), reach)
    blurred = gaussian(line.reshape(1, 1, -1), None, (0, 0, sigma))
    return blurred[0, 0, reach:-reach]
