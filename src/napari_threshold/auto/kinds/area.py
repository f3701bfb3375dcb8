"""The area that a stain covers: light smoothing and one threshold.

No background is subtracted, since that would hollow out large regions.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from ...core.arrays import Array
from ...image.canonical import CanonicalImage
from ...image.colours import some_colours
from ...image.stains import find_stain, white_level
from ...recipe.plan import plan_of
from ...recipe.recipe import Recipe
from ..base import base_recipe
from ..evidence.brightfield import is_brightfield
from ..evidence.glass import GLASS_SHARE, LAMP, darkest_glass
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
_PLAIN_DAB = 0.3  # and more than this is stain, however much darker the rest is
_BROWN_SHARE = 0.001  # of the pixels; fewer are dirt
_BROWN_BLUE = (1.1, 2)  # the density in blue over that in green: red has less, and yellow more

# Tissue against glass.
_LEAST_ABSORBED = 0.07  # of the lamp, by the palest tissue
_PALEST_TISSUE = 1.04  # times the level where the lumens, if any, of a field without glass begin
_ALWAYS_GLASS = 0.9  # of white
_GAP_IN_TISSUE = 400  # pixels; a smaller hole is pale cytoplasm, and no lumen
_LAMP_DRIFT = 0.98  # leaves each picture with glass its own threshold

# A threshold is in no valley if it has this share of the pixels at the background's median.
_NO_VALLEY = 0.6
_NEAR = 0.25  # of the way between the two: what counts as at either


def recipe_for(samples: Sequence[CanonicalImage], base: Recipe, request: Request) -> Recipe:
    """Return one recipe for all samples."""
    asks_for_tissue = request.channel == "luminance" and request.foreground != "bright"
    slides = (request.channel is None or asks_for_tissue) and all(map(_is_stained_slide, samples))
    if slides and asks_for_tissue:
        return _tissue_on_slides(samples, base.replace(foreground="dark"), request.size)
    if slides:
        request = _request_for_slides(samples, request)
        base = base_recipe(samples, request)
    planes = [busiest_plane(sample, plan_of(base).channel) for sample in samples]
    recipe = _with_sizes(base, planes, request.size)
    stain = find_stain(base.channel, base.stains)
    in_regions = samples[0].regions is not None
    if stain is not None and stain == find_stain("dab", base.stains):
        recipe = recipe.replace(adjust={"lower": _WEAKEST_DAB})
        if in_regions:  # which may be stained throughout
            recipe = recipe.replace(adjust={"upper": _PLAIN_DAB})

    planes = [plane for plane in planes if not is_blank(plane, base)]
    if not planes:
        return recipe.replace(method="otsu_mad", adjust={"noise": _BLANK_NOISE_FLOOR})
    if request.foreground is None and stain is None:
        recipe = recipe.replace(foreground=rougher_side(planes, recipe))

    values = [prepared_plane(plane, recipe) for plane in planes]
    in_tissue = any(is_tissue(plane, plan_of(base).channel) for plane in planes)
    if recipe.foreground == "dark" and recipe.channel in (None, "luminance"):
        glass = [share for share in map(darkest_glass, values) if share is not None]
        if slides or (in_tissue and glass):
            return _against_glass(recipe, glass)
    if in_tissue and in_regions and stain is None and recipe.foreground == "bright":
        valleys = [cut for cut in map(_valley_below_the_stain, values) if cut is not None]
        if valleys:
            return recipe.replace(adjust={"upper": tidy(max(valleys))})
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
    glass = np.maximum(np.percentile(colours, LAMP, axis=1, keepdims=True), tiny)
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


def _against_glass(recipe: Recipe, glass: list[float]) -> Recipe:
    """Select all that dims the lamp. Other methods would cut between pale and dark tissue."""
    factor = min(glass, default=1) - _LEAST_ABSORBED
    return recipe.replace(
        method="percentile",
        params={"percent": LAMP},
        adjust={"factor": round(max(factor, _LEAST_ABSORBED), 2)},
    )


def _tissue_on_slides(
    samples: Sequence[CanonicalImage], base: Recipe, size: float | None
) -> Recipe:
    """Select all tissue, also in a field that it fills, where no glass shows the lamp."""
    planes = [busiest_plane(sample, plan_of(base).channel) for sample in samples]
    recipe = _with_sizes(base, planes, size)
    glass = []
    lamps = []
    palest = []
    for plane in planes:
        values = prepared_plane(plane, recipe)
        known = known_values(values)
        if len(known) < _LEAST_PIXELS or is_blank(plane, base):
            continue
        share = darkest_glass(values)
        if share is None:
            whole_numbers = plane.data.dtype.kind != "f"
            white = base.white or plane.white or white_level(known.max(), whole_numbers)
            level = _PALEST_TISSUE * float(np.quantile(known, 1 - GLASS_SHARE))
            palest.append(min(level, _ALWAYS_GLASS * white))
        else:
            glass.append(share)
            lamps.append(float(np.percentile(known, LAMP)))

    recipe = _against_glass(recipe, glass).replace(
        objects={"fill_holes": True, "max_hole": _GAP_IN_TISSUE}
    )
    if lamps:
        palest = [_LAMP_DRIFT * recipe.adjust.factor * min(lamps)]
    if not palest:
        return recipe
    return recipe.replace(adjust={"lower": float(f"{max(palest):.4g}")})


def _valley_below_the_stain(plane: Array) -> float | None:
    """Return where a little unstained tissue ends, if Otsu would cut into the stain instead."""
    values = known_values(plane)[::_EVERY]
    if len(np.unique(values[: 10 * _LEAST_PIXELS])) < 3:
        return None
    (cut,) = thresholds_of(values, Recipe())
    lower_cut, _ = thresholds_of(values, Recipe(classes=3))
    if not _is_in_no_valley(cut, values, float(np.median(values[values <= cut]))):
        return None
    if _is_in_no_valley(lower_cut, values, float(np.median(values[values <= lower_cut]))):
        return None
    return lower_cut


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
