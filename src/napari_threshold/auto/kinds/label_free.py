"""Cells without a stain, which differ from the dish in texture. Sizes follow from its grain."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from statistics import median_high
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.count import histogram_of
from ...core.filters import box
from ...image.canonical import CanonicalImage
from ...image.channels import ChannelChoice, channel_options
from ...recipe.edits import with_thresholds, without_left_overs
from ...recipe.plan import plan_of
from ...recipe.recipe import Recipe
from ..base import base_recipe
from ..evidence.grain import Grain, grain_of, noise_after_gaussian
from ..evidence.plane import busiest_plane
from ..evidence.prepared import known_values, prepared_plane
from ..evidence.smoothed import smoothed
from ..request import Request
from ..tidy import tidy

_TRANSMITTED = re.compile(r"phase|bright|trans|pmt|(?<![a-z])(ph|pc|bf|dic|tl|td)(?![a-z])", re.I)
_EXTREME = 0.02  # the share of a field that stands for its darkest, or its smoothest part
_EVERY = 3  # of the rows and columns, one in this many tells a quantile

# Lengths, in widths of the grain.
_WINDOW = 0.65
_HALO = 1  # the halo or shadow that the optics draw around a cell
_MOST_SIGMA = 0.5
_PATCH = 3  # the radius over which texture is averaged, to tell a patch of dish from one of cells
_CELL = 18  # the diameter of a spread cell

# In pixels.
_USUAL_GRAIN = 3  # where the image shows none of its own
_LEAST_WINDOW = 2  # fewer pixels give no steady deviation
_LEAST_SIGMA = 0.5

# As shares of a cell's area.
_MAX_HOLE = 1 / 3  # its flat, featureless part
_MIN_SIZE = 1 / 25

_FAINT = 0.25  # structure over noise; below it, the variogram shows only chance and shading
_CLEAN = 12  # structure over noise, up to which the image is smoothed
_BLACK = 0.1  # of the bright parts; a darker background is too noisy to divide by
_LOG_STEP = 0.03  # of the texture of the whole field, so that perfectly flat areas do not weigh
_LEAST_TEXTURE = 1e-4

# A patch is bare dish if its texture is below any of these.
_DISH_NOISES = 2  # times the noise
_DISH_TEXTURE = 0.02  # of the brightness: what dirt, compression and the plastic give
_DISH_SHARE = 0.2  # of the texture of the roughest tenth of the field
_ROUGHEST = 0.9

_ABOVE_DISH = 2  # times the dish's texture, which its noise seldom reaches
_BELOW_CELLS = 1 / 3  # of a confluent field's smoothest patch, whose pixels vary widely
_LEEWAY = 0.15  # by which the logarithm's cut may rise in other images


class _Cut(NamedTuple):
    """Where one sample would have the threshold, and how low it may be. Both are logarithms."""

    best: float
    least: float
    shows_dish: bool


def recipe_for(samples: Sequence[CanonicalImage], base: Recipe, request: Request) -> Recipe:
    """Return one recipe for all samples. It selects the cells, be they dark or bright."""
    if request.channel is None and samples[0].channel_count > 1:
        channel = _transmitted_channel(samples[0])
        base = base_recipe(samples, replace(request, channel=channel, foreground="bright"))
    base = base.replace(method="consensus", foreground="bright")
    planes = [busiest_plane(sample, plan_of(base).channel) for sample in samples]
    values = [prepared_plane(plane, base) for plane in planes]
    grains = [grain_of(one) for one in values]

    grain = _typical_grain(grains)
    cell_diameter = request.size or _CELL * grain.width
    recipe = _filtered(base, grain, values)

    cuts = []
    for plane, own_values, own_grain in zip(planes, values, grains, strict=True):
        noise = _texture_of_noise(own_grain.noise, own_values, recipe)
        cut = _cut(plane, recipe, noise, patch=round(_PATCH * grain.width))
        if cut is not None:
            cuts.append(cut)
    if cuts:
        recipe = _bounded(recipe, cuts)
    if request.foreground == "dark":
        recipe = _for_dark_cells(recipe, cuts)

    cell_area = math.pi / 4 * cell_diameter**2
    holes_in = "volume"
    if samples[0].ndim == 3:
        holes_in = "plane"
    recipe = recipe.replace(
        objects={
            "fill_holes": True,
            "max_hole": tidy(_MAX_HOLE * cell_area),
            "holes_in": holes_in,
            "grow": -tidy(recipe.prepare.texture + _HALO * grain.width),
            "min_size": tidy(_MIN_SIZE * cell_area),
        }
    )
    return without_left_overs(recipe)


def _transmitted_channel(sample: CanonicalImage) -> int | str:
    """Return the channel that is named as transmitted light, or else is most evenly bright."""
    if sample.rgb:
        return "luminance"
    for name in sample.channel_names:
        if _TRANSMITTED.search(name):
            return name

    def evenness(channel: int | str) -> float:
        values = known_values(smoothed(sample, ChannelChoice(channel), sigma=1).values)
        if not values.any() or np.ptp(values) == 0:
            return -math.inf
        # Fluorescence piles up at its dark end. Transmitted light varies to both sides.
        darkest, middle, brightest = np.quantile(values[::_EVERY], [_EXTREME, 0.5, 1 - _EXTREME])
        return float((middle - darkest) / ((brightest - darkest) or 1))

    return max(channel_options(sample), key=evenness)


def _typical_grain(grains: list[Grain]) -> Grain:
    """Return the grain of the sample with most structure, since the others may be empty."""
    grain = max(grains, key=lambda grain: grain.contrast)
    if grain.contrast <= _FAINT * grain.noise:
        return grain._replace(width=_USUAL_GRAIN)
    return grain


def _filtered(base: Recipe, grain: Grain, values: list[Array]) -> Recipe:
    """Return `base` with the filters that give the logarithm of the texture."""
    sigma = min(grain.sigma_for(_CLEAN), _MOST_SIGMA * grain.width)
    if base.prepare.smooth == "none" and sigma >= _LEAST_SIGMA:
        base = base.replace(prepare={"smooth": "gaussian", "size": tidy(sigma)})

    floor = None
    brightness = 1.0
    some = np.concatenate([known_values(one[::_EVERY, ::_EVERY]) for one in values])
    if some.any():
        brightness = float(abs(some).mean())
        bright = float(np.quantile(abs(some), 1 - _EXTREME))
        if np.quantile(some, _EXTREME) <= _BLACK * bright:
            brightness = max(bright, brightness)
            floor = float(f"{brightness:.6g}")
    return base.replace(
        prepare={
            "texture": max(round(_WINDOW * grain.width), _LEAST_WINDOW),
            "texture_floor": floor,
            "transform": "log",
            "log_step": tidy(max(_LOG_STEP * grain.contrast / brightness, _LEAST_TEXTURE)),
        }
    )


def _texture_of_noise(noise: float, values: Array, recipe: Recipe) -> float:
    """Return what the recipe's texture filter makes of noise alone."""
    some = known_values(values[::_EVERY, ::_EVERY])
    if not some.any():
        return 0
    if recipe.prepare.smooth == "gaussian":
        noise *= noise_after_gaussian(recipe.prepare.size)
    brightness = recipe.prepare.texture_floor or float(abs(some).mean())
    return noise / brightness


def _for_dark_cells(recipe: Recipe, cuts: list[_Cut]) -> Recipe:
    """Return the recipe with a dark foreground that still selects the textured class."""
    if cuts:  # the method would take the textured end for the background
        best = median_high(cut.best for cut in cuts)
        recipe = with_thresholds(recipe, [round(min(best, recipe.adjust.upper), 2)])
    return recipe.replace(foreground="dark", adjust={"keep": 1})


def _bounded(recipe: Recipe, cuts: list[_Cut]) -> Recipe:
    """Hold the threshold near the samples', so that empty and confluent fields are not halved."""
    telling = [cut for cut in cuts if cut.shows_dish]
    if telling:
        lower = median_high(cut.least for cut in telling)
        upper = max(cut.best for cut in telling) + _LEEWAY
    else:
        lower = upper = min(cut.best for cut in cuts)
    return recipe.replace(adjust={"lower": round(lower, 2), "upper": round(upper, 2)})


def _cut(plane: CanonicalImage, recipe: Recipe, noise: float, patch: int) -> _Cut | None:
    """Judge one sample, whose noise alone has the texture `noise`. None if it has no pixel."""
    logarithms = prepared_plane(plane, recipe)
    known = np.isfinite(logarithms)
    if not known.any():
        return None
    step = recipe.prepare.log_step
    patches = box.mean(logarithms[np.newaxis], known[np.newaxis], (0, patch, patch))[0][known]
    smoothest, roughest = step * np.expm1(np.quantile(patches[::_EVERY], [_EXTREME, _ROUGHEST]))

    def logarithm(texture: float) -> float:
        return math.log1p(texture / step)

    if smoothest > max(_DISH_NOISES * noise, _DISH_TEXTURE, _DISH_SHARE * roughest):
        below_all = logarithm(_BELOW_CELLS * smoothest)
        return _Cut(below_all, below_all, shows_dish=False)
    least = logarithm(max(_ABOVE_DISH * smoothest, step))
    (own,) = plan_of(recipe).method.solve(histogram_of(logarithms, known)).thresholds
    return _Cut(max(float(own), least), least, shows_dish=True)
