"""Vessels, neurites, mitochondria and fibres. The recipe's sizes follow from their width."""

import math
from collections.abc import Sequence

import numpy as np

from ...core.filters.curvature import curvatures
from ...core.notes import ThresholdError
from ...core.progress import report
from ...engine.segmenter import Segmenter
from ...image.canonical import CanonicalImage
from ...image.stains import find_stain
from ...objects.distance import distance
from ...recipe.edits import without_left_overs
from ...recipe.plan import plan_of
from ...recipe.recipe import Recipe
from ...steps.filters.ridges import MAX_WIDTH, SIGMA_PER_WIDTH
from ..evidence.plane import busiest_plane
from ..evidence.ridge_width import Lines, typical_lines
from ..evidence.smoothed import smoothed
from ..request import Request
from ..tidy import tidy

_NO_LINES = Lines(width=4, energy=0)  # where the image shows no width of its own

# The steps, in widths of the typical filament.
_SIGMA = 0.15
_LEAST_SIGMA = 0.7  # pixels
_BACKGROUND = 3  # spares crossings and bundles
_LEAST_LENGTH = 3  # what is shorter is a speck
_MAX_HOLE = 0.5  # in squared widths; what is larger is a mesh of the network

_NOISE_FLOOR = 5  # deviations
_HYSTERESIS = 0.7  # a filament may fade this far, if it is clear elsewhere
_FACTORS = (0.5, 0.63, 0.8, 1, 1.25, 1.6, 2, 2.5, 3.2)  # of the method's threshold

_WIDEST_BODY = 1 / 6  # of the image's side: the radius beyond which brightness is only shading
_AROUND_BODY = 1.5  # the background's radius, in radii of the thickest body


def recipe_for(samples: Sequence[CanonicalImage], base: Recipe, request: Request) -> Recipe:
    """Return one recipe for all samples. Filaments are never split."""
    base, lines = _polarity_and_lines(samples, base, request)
    width = min(request.size or lines.width, MAX_WIDTH)
    body = max(_thickest_body(sample, base, width) for sample in samples)
    recipe = _sized(base, width, body, samples[0])

    outline_contrasts = sum(_outline_contrasts(sample, recipe, width) for sample in samples)
    if np.any(outline_contrasts):
        recipe = recipe.replace(adjust={"factor": _FACTORS[np.argmax(outline_contrasts)]})
    return recipe


def _polarity_and_lines(
    samples: Sequence[CanonicalImage], base: Recipe, request: Request
) -> tuple[Recipe, Lines]:
    channel = plan_of(base).channel
    if request.foreground is not None or find_stain(base.channel, base.stains) is not None:
        return base, typical_lines(samples, channel, base.foreground == "dark") or _NO_LINES
    bright = typical_lines(samples, channel, dark=False) or _NO_LINES
    dark = typical_lines(samples, channel, dark=True) or _NO_LINES
    if dark.energy > bright.energy:
        return base.replace(foreground="dark"), dark
    return base.replace(foreground="bright"), bright


def _thickest_body(sample: CanonicalImage, base: Recipe, width: float) -> float:
    """Return the radius of the thickest bright thing, such as a soma or a large vessel."""
    plane = busiest_plane(sample, plan_of(base).channel)
    background = max(_WIDEST_BODY * max(plane.plane_shape), _BACKGROUND * width, 1)
    prepare = {"smooth": "gaussian", "size": width / 2, "background": background}
    try:
        mask = Segmenter(plane).run(base.replace(method="otsu", prepare=prepare)).mask
    except ThresholdError:  # no pixel here; the real run will say so
        return 0
    return min(float(distance(np.asarray(mask[0]), plane.grid().aspect).max()), background)


def _sized(base: Recipe, width: float, body: float, sample: CanonicalImage) -> Recipe:
    speck = _LEAST_LENGTH * width**2
    if sample.ndim == 3:
        z_step, _, _ = sample.grid().aspect
        depth, _, _ = sample.frame_shape
        speck *= np.clip(math.pi / 4 * width / z_step, 1, depth)
    if base.prepare.smooth == "none":
        sigma = max(_SIGMA * width, _LEAST_SIGMA)
        base = base.replace(prepare={"smooth": "gaussian", "size": tidy(sigma)})
    background = max(_BACKGROUND * width, _AROUND_BODY * body, 1)
    recipe = base.replace(
        prepare={"background": tidy(background), "ridges": min(tidy(width), MAX_WIDTH)},
        adjust={"noise": _NOISE_FLOOR, "hysteresis": _HYSTERESIS},
        objects={
            "fill_holes": True,
            "max_hole": tidy(_MAX_HOLE * width**2),
            "min_size": tidy(speck),
        },
    )
    return without_left_overs(recipe)


def _outline_contrasts(sample: CanonicalImage, recipe: Recipe, width: float) -> np.ndarray:
    pixels = smoothed(sample, plan_of(recipe).channel, 0)
    sigmas = sample.grid().reach(SIGMA_PER_WIDTH * width)
    bulge = -curvatures(pixels.values, pixels.valid, sigmas).sum(axis=0)
    if recipe.foreground == "dark":
        bulge = -bulge
    segmenter = Segmenter(sample)
    contrasts = np.zeros(len(_FACTORS))
    for index, factor in enumerate(_FACTORS):
        report(0, 1)  # a chance to cancel
        try:
            structure = segmenter.run(recipe.replace(adjust={"factor": factor}))
        except ThresholdError:
            break
        contrasts[index] = bulge[np.asarray(structure.mask[0])].sum(dtype=float)
    return contrasts
