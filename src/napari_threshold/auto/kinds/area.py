"""The area that a stain covers: light smoothing and one threshold.

No background is subtracted, since that would hollow out large regions.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from ...core.arrays import Array
from ...core.filters import box
from ...image.canonical import CanonicalImage
from ...image.colours import some_colours
from ...image.stains import find_stain
from ...recipe.plan import plan_of
from ...recipe.recipe import Recipe
from ..base import base_recipe
from ..evidence.brightfield import is_brightfield
from ..evidence.grain import grain_of
from ..evidence.plane import busiest_plane
from ..evidence.prepared import known_values, prepared_plane
from ..evidence.specimen import is_blank, rougher_side, thresholds_of, with_noise_floor
from ..evidence.texture import is_tissue
from ..request import Request
from ..tidy import tidy

_EVERY = 3  # of the pixels, one in this many tells a median
_LEAST_PIXELS = 100  # to tell what a plane is like

# Smoothing. Sigmas are in pixels.
_LEAST_SIGMA = 0.7
_MOST_SIGMA = 4
_CLEAN = 5  # structure over noise, up to which the image is smoothed
_SIGMA_OF_SIZE = 1 / 4  # the most that leaves a patch of the told size its outline
_MIN_SIZE = 1 / 16  # of the area of a patch of the told size

_NOISE_FLOOR = 4  # deviations: noise alone then covers 0.003 %
_BLANK_NOISE_FLOOR = 10

# DAB.
_WEAKEST_DAB = 0.1  # optical density; a counterstain leaks less than this into it
_BROWN_SHARE = 0.001  # of the pixels; fewer are dirt
_BROWN_BLUE = (1.1, 2)  # the density in blue over that in green: red has less, and yellow more

# Tissue against glass.
_LAMP = 99  # the percentile that is taken for it
_SHADED = 10  # the percentile of the glass; what is darker may be flat, pale tissue
_LEAST_ABSORBED = 0.07  # of the lamp, by the palest tissue
_PATCH = 8  # pixels: the radius over which roughness is averaged
_SMOOTH = 0.2  # of the tissue's roughness
_GLASS_SHARE = 0.05  # of the field; less may be lumens

# A threshold is in no valley if it has this share of the pixels at the background's median.
_NO_VALLEY = 0.6
_NEAR = 0.25  # of the way between the two: what counts as at either


def recipe_for(samples: Sequence[CanonicalImage], base: Recipe, request: Request) -> Recipe:
    """Return one recipe for all samples."""
    slides = request.channel is None and all(map(_is_stained_slide, samples))
    if slides:
        request = _request_for_slides(samples, request)
        base = base_recipe(samples, request)
    planes = [busiest_plane(sample, plan_of(base).channel) for sample in samples]
    recipe = _with_sizes(base, planes, request.size)
    stain = find_stain(base.channel, base.stains)
    if stain is not None and stain == find_stain("dab", base.stains):
        recipe = recipe.replace(adjust={"lower": _WEAKEST_DAB})

    planes = [plane for plane in planes if not is_blank(plane, base)]
    if not planes:
        return recipe.replace(method="otsu_mad", adjust={"noise": _BLANK_NOISE_FLOOR})
    if request.foreground is None and stain is None:
        recipe = recipe.replace(foreground=rougher_side(planes, recipe))

    values = [prepared_plane(plane, recipe) for plane in planes]
    in_tissue = any(is_tissue(plane, plan_of(base).channel) for plane in planes)
    if recipe.foreground == "dark" and recipe.channel in (None, "luminance"):
        glass = [share for share in map(_darkest_glass, values) if share is not None]
        if slides or (in_tissue and glass):
            return _against_glass(recipe, glass)
    if in_tissue:
        recipe = _above_the_tissue(recipe, values)
    return with_noise_floor(recipe, planes, _NOISE_FLOOR)


def _is_stained_slide(sample: CanonicalImage) -> bool:
    if not sample.rgb or sample.details.composite:
        return False
    return is_brightfield(sample)


def _request_for_slides(samples: Sequence[CanonicalImage], request: Request) -> Request:
    """Ask for DAB if it is there, and else for the tissue against the glass."""
    dab = find_stain("dab", request.stains)
    if dab is None or (request.stains is None and not any(map(_shows_dab, samples))):
        return replace(request, channel="luminance", foreground=request.foreground or "dark")
    if request.foreground == "dark":  # as the eye sees it; its density would be bright
        return replace(request, channel="blue")
    return replace(request, channel=dab)


def _shows_dab(sample: CanonicalImage) -> bool:
    """Tell whether some of a brightfield picture is plainly brown."""
    colours = some_colours(sample)
    tiny = np.finfo(np.float32).tiny
    glass = np.maximum(np.percentile(colours, _LAMP, axis=1, keepdims=True), tiny)
    red, green, blue = -np.log10(np.maximum(colours / glass, tiny))
    least, most = _BROWN_BLUE
    brown = (green > red + _WEAKEST_DAB / 2) & (least * green < blue) & (blue < most * green)
    return bool(np.mean(brown & (blue > 2 * _WEAKEST_DAB)) > _BROWN_SHARE)


def _with_sizes(base: Recipe, planes: list[CanonicalImage], size: float | None) -> Recipe:
    """Return `base` with as little smoothing as the noise allows."""
    grains = [grain_of(prepared_plane(plane, base)) for plane in planes]
    grain = max(grains, key=lambda grain: grain.contrast)
    sigma = max(min(grain.sigma_for(_CLEAN), grain.width, _MOST_SIGMA), _LEAST_SIGMA)
    if size is not None:
        sigma = min(sigma, _SIGMA_OF_SIZE * size)
        base = base.replace(objects={"min_size": tidy(_MIN_SIZE * math.pi / 4 * size**2)})
    if base.prepare.smooth != "none":
        return base
    return base.replace(prepare={"smooth": "gaussian", "size": tidy(sigma)})


def _darkest_glass(plane: Array) -> float | None:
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
    lamp = np.percentile(values, _LAMP)
    if len(glass) < _GLASS_SHARE * len(values) or lamp <= 0:
        return None
    return float(np.percentile(glass, _SHADED) / lamp)


def _against_glass(recipe: Recipe, darkest_glass: list[float]) -> Recipe:
    """Select all that dims the lamp. Other methods would cut between pale and dark tissue."""
    factor = min(darkest_glass, default=1) - _LEAST_ABSORBED
    return recipe.replace(
        method="percentile",
        params={"percent": _LAMP},
        adjust={"factor": round(max(factor, _LEAST_ABSORBED), 2)},
    )


def _above_the_tissue(recipe: Recipe, planes: list[Array]) -> Recipe:
    """Move the threshold towards the stain if the unstained tissue reaches up to it.

    Where no valley parts the two, Otsu merely halves the tissue, and the outermost of three
    classes holds only the stain's cores. The outline lies midway between those thresholds.
    """
    otsu = recipe.replace(method="otsu")
    factors = []
    for plane in planes:
        values = known_values(plane)[::_EVERY]
        if len(np.unique(values[: 10 * _LEAST_PIXELS])) < 3:
            return recipe
        (cut,) = thresholds_of(values, otsu)
        darker_cut, brighter_cut = thresholds_of(values, otsu.replace(classes=3))
        if recipe.foreground == "dark":
            background = values[values > cut]
            strict = darker_cut
        else:
            background = values[values <= cut]
            strict = brighter_cut
        if darker_cut > 0 and _is_in_no_valley(cut, values, float(np.median(background))):
            factors.append((cut + strict) / 2 / cut)
    if len(factors) <= len(planes) / 2:
        return recipe
    return otsu.replace(adjust={"factor": float(f"{median(factors):.4g}")})


def _is_in_no_valley(cut: float, values: Array, background: float) -> bool:
    near = _NEAR * abs(cut - background)
    at_cut = np.count_nonzero(abs(values - cut) <= near)
    return bool(at_cut > _NO_VALLEY * np.count_nonzero(abs(values - background) <= near))
