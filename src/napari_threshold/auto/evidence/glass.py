"""The bare glass beside a section, in transmitted light."""

import numpy as np

from ...core.arrays import Array
from ...core.filters import box
from ...core.filters.gaussian import gaussian
from ...recipe.recipe import Recipe
from .specimen import thresholds_of

LAMP = 99  # the percentile that is taken for it
GLASS_SHARE = 0.05  # of the field; less may be lumens

_EVERY = 3  # of the pixels, one in this many tells a median
_LEAST_PIXELS = 100  # to tell what a plane is like
_SHADED = 10  # the percentile of the glass; what is darker may be flat, pale tissue
_PATCH = 8  # pixels: the radius over which roughness is averaged
_SMOOTH = 0.2  # of the tissue's roughness

# Pale tissue is smooth too, but it varies between these two sigmas, in pixels.
_FINE = 1.5
_COARSE = 6
_MOTTLED = 0.005  # of the lamp


def darkest_glass(plane: Array) -> float | None:
    """Return how dark bare glass gets, as a share of the lamp; None if the plane shows none."""
    steps = abs(np.diff(plane))[np.newaxis]
    known = np.isfinite(steps)
    if known.sum() < _LEAST_PIXELS:
        return None
    roughness = box.mean(steps, known, (0, _PATCH, _PATCH))[known][::_EVERY]
    values = plane[np.newaxis, :, 1:][known][::_EVERY]
    (cut,) = thresholds_of(values, Recipe())
    dark = values <= cut
    glass = values[~dark & (roughness < _SMOOTH * np.median(roughness[dark]))]
    lamp = np.percentile(values, LAMP)
    if len(glass) < GLASS_SHARE * len(values) or lamp <= 0:
        return None
    darkest = float(np.percentile(glass, _SHADED))
    if _mottling(plane, plane >= darkest) > _MOTTLED * lamp:
        return None
    return float(darkest / lamp)


def _mottling(plane: Array, part: Array) -> float:
    """Return how much a part of the plane varies, at a scale between its noise and its shading."""
    fine = gaussian(plane[np.newaxis], part[np.newaxis], (0, _FINE, _FINE))[0]
    coarse = gaussian(plane[np.newaxis], part[np.newaxis], (0, _COARSE, _COARSE))[0]
    return float(np.median(abs(fine - coarse)[part]))
