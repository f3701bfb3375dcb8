"""The area that a stain covers: light smoothing and one threshold.

No background is subtracted, since that would hollow out large regions.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from ...core.arrays import Array
from ...core.count import histogram_of
from ...image.canonical import CanonicalImage
from ...image.colours import some_colours
from ...image.stains import find_stain
from ...recipe.plan import plan_of
from ...recipe.recipe import Recipe
from ..base import base_recipe
from ..evidence.brightfield import is_brightfield
from ..evidence.grain import grain_of, noise_after_gaussian
from ..evidence.outlines import has_outlines
from ..evidence.plane import busiest_plane
from ..evidence.prepared import known_values, prepared_plane
from ..evidence.texture import is_tissue
from ..request import Request
from ..tidy import tidy

_EVERY = 3  # of the pixels, one in this many tells a median
_LEAST_PIXELS = 100  # of a class, to tell what it is like

# Smoothing. Sigmas are in pixels.
_LEAST_SIGMA = 1
_MOST_SIGMA = 4
_CLEAN = 5  # structure over noise, up to which the image is smoothed
_SIGMA_OF_SIZE = 1 / 4  # the most that leaves a patch of the told size its outline
_MIN_SIZE = 1 / 16  # of the area of a patch of the told size

_NOISE_FLOOR = 4  # deviations: noise alone then covers 0.003 %
_BLANK_NOISE_FLOOR = 10

# DAB.
_GLASS = 0.95  # the quantile of each colour that is taken for the lamp
_WEAKEST_DAB = 0.1  # optical density; a counterstain leaks less than this into it
_BROWN_SHARE = 0.001  # of the pixels; fewer are dirt
_BROWN_BLUE = (1.1, 2)  # the density in blue over that in green: red has less, and yellow more

# The class that is so many times rougher than the other is the specimen.
_ROUGHER_DARK = 1.5
_ROUGHER_BRIGHT = 2  # more, because shot noise grows with the light

# A threshold is in no valley if it has this share of the pixels at the background's median.
_NO_VALLEY = 0.6
_NEAR = 0.25  # of the way between the two: what counts as at either


def recipe_for(samples: Sequence[CanonicalImage], base: Recipe, request: Request) -> Recipe:
    """Return one recipe for all samples."""
    if request.channel is None and all(map(_is_stained_slide, samples)):
        request = _request_for_slides(samples, request)
        base = base_recipe(samples, request)
    choice = plan_of(base).channel
    planes = [busiest_plane(sample, choice) for sample in samples]
    raw = [prepared_plane(plane, base) for plane in planes]
    recipe = _with_sizes(base, raw, request.size)

    stain = find_stain(base.channel, base.stains)
    if stain is not None and stain == find_stain("dab", base.stains):
        recipe = recipe.replace(adjust={"lower": _WEAKEST_DAB})

    shown = []
    in_tissue = False
    for plane, values in zip(planes, raw, strict=True):
        tissue = is_tissue(plane, choice)
        in_tissue |= tissue
        if tissue or has_outlines(values):
            shown.append(prepared_plane(plane, recipe))
    if not shown:
        return recipe.replace(method="otsu_mad", adjust={"noise": _BLANK_NOISE_FLOOR})

    if request.foreground is None and stain is None:
        recipe = recipe.replace(foreground=_rougher_side(shown, recipe))
    if not in_tissue:  # there, the spread of the background is structure and not noise
        return recipe.replace(adjust={"noise": _NOISE_FLOOR})
    return _above_the_tissue(recipe, shown)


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
    glass = np.maximum(np.quantile(colours, _GLASS, axis=1, keepdims=True), tiny)
    red, green, blue = -np.log10(np.maximum(colours / glass, tiny))
    least, most = _BROWN_BLUE
    brown = (green > red + _WEAKEST_DAB / 2) & (least * green < blue) & (blue < most * green)
    return bool(np.mean(brown & (blue > 2 * _WEAKEST_DAB)) > _BROWN_SHARE)


def _with_sizes(base: Recipe, planes: list[Array], size: float | None) -> Recipe:
    """Return `base` with as little smoothing as the noise allows."""
    grain = max(map(grain_of, planes), key=lambda grain: grain.contrast)
    sigma: float = _MOST_SIGMA
    if grain.contrast > 0:
        needed = _CLEAN * grain.noise / grain.contrast * noise_after_gaussian(1)
        sigma = min(max(needed, _LEAST_SIGMA), _MOST_SIGMA, max(grain.width, _LEAST_SIGMA))
    if size is not None:
        sigma = min(sigma, _SIGMA_OF_SIZE * size)
        base = base.replace(objects={"min_size": tidy(_MIN_SIZE * math.pi / 4 * size**2)})
    if base.prepare.smooth != "none":
        return base
    return base.replace(prepare={"smooth": "gaussian", "size": tidy(sigma)})


def _thresholds(values: Array, recipe: Recipe) -> list[float]:
    """Return where the recipe's method cuts these values."""
    solution = plan_of(recipe).method.solve(histogram_of(values, None))
    return [float(cut) for cut in solution.thresholds]


def _rougher_side(planes: list[Array], recipe: Recipe) -> str:
    """Return the side that has the detail, or in doubt the recipe's own. Glass is smooth.

    Which side is the rarer says nothing here, since a stain may cover most of the field.
    """
    ratios = []
    for plane in planes:
        steps = abs(np.diff(plane))
        known = np.isfinite(steps)
        values = plane[:, 1:][known][::_EVERY]
        steps = steps[known][::_EVERY]
        if len(values) < _LEAST_PIXELS:
            continue
        (cut,) = _thresholds(values, Recipe())
        bright = values > cut
        if 0 < bright.sum() < len(bright) and np.median(steps) > 0:
            least = np.median(steps) / 100  # saturated glass has no steps at all
            ratios.append((np.median(steps[bright]) + least) / (np.median(steps[~bright]) + least))
    if ratios and median(ratios) > _ROUGHER_BRIGHT:
        return "bright"
    if ratios and median(ratios) < 1 / _ROUGHER_DARK:
        return "dark"
    return recipe.foreground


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
        (cut,) = _thresholds(values, otsu)
        darker_cut, brighter_cut = _thresholds(values, otsu.replace(classes=3))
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
