"""Vessels, neurites, mitochondria and fibres. The recipe's sizes follow from their width."""

import math
from collections.abc import Sequence

import numpy as np

from ...core.notes import ThresholdError
from ...core.progress import report
from ...engine.segmenter import Segmenter
from ...engine.structure import Structure
from ...image.canonical import CanonicalImage
from ...image.stains import find_stain
from ...recipe.edits import without_left_overs
from ...recipe.plan import plan_of
from ...recipe.recipe import Recipe
from ...steps.filters.ridges import MAX_WIDTH
from ..evidence.outline_contrast import outline_gains
from ..evidence.ridge_width import Lines, typical_lines
from ..evidence.thickest_body import thickest_body
from ..request import Request
from ..tidy import tidy

_NO_LINES = Lines(width=4, energy=0)  # where the image shows no width of its own
_LEAST_WIDTH = 1  # pixel
_CLEARLY_MORE = 1.3  # in energy; noise has as many dark lines as bright ones

# The steps, in widths of the typical filament.
_SIGMA = 0.15
_LEAST_SIGMA = 0.7  # pixels
_RIDGES = 0.8  # the filter blurs, and one of the full width would draw sharp lines too wide
_BACKGROUND = 3  # spares crossings and bundles
_LEAST_LENGTH = 3  # what is shorter is a speck
_MAX_HOLE = 0.5  # in squared widths; what is larger is a mesh of the network
_AROUND_BODY = 1.3  # in radii of the thickest body, which the background must not hollow out

_HYSTERESIS = 0.5  # a filament may fade this far, if it is clear elsewhere
_NOISE_FLOOR = 9  # deviations: the ridge filter gives noise a long tail, and hysteresis halves it
_CROWDED_NOISE_FLOOR = 5  # much of the background's spread is then filaments out of focus
_CROWDED = 0.2  # of the field covered
_FLOODED = 0.75  # of the field covered: the threshold is in the background, and no floor applies
# Of the method's threshold: from dim filaments on black to bright ones in haze.
_FACTORS = (0.6, 0.8, 1, 1.25, 1.6, 2, 2.5, 3.2, 4, 5)
# A cut that is low enough for dim filaments draws bright ones too wide, so edges are redrawn.
_EDGE_BY_DIMENSIONS = {2: 0.39, 3: 0.44}  # a tube's mean lies further below its peak than a line's
_IN_HAZE = 3  # from this factor on the cut is tight, and redrawn edges would grow into the haze


def recipe_for(samples: Sequence[CanonicalImage], base: Recipe, request: Request) -> Recipe:
    """Return one recipe for all samples. Filaments are never split."""
    base, lines = _polarity_and_lines(samples, base, request)
    width = float(np.clip(request.size or lines.width, _LEAST_WIDTH, MAX_WIDTH))
    body = max(thickest_body(sample, base, width) for sample in samples)
    recipe = _sized(base, width, body, samples[0])
    recipe = _best_cut(samples, recipe, width)
    if recipe.adjust.factor < _IN_HAZE:
        edge = _EDGE_BY_DIMENSIONS[samples[0].ndim]
        recipe = recipe.replace(adjust={"edge": edge, "edge_radius": tidy(width)})
    return recipe.replace(measure={"skeleton": True})


def _polarity_and_lines(
    samples: Sequence[CanonicalImage], base: Recipe, request: Request
) -> tuple[Recipe, Lines]:
    """Let the lines overrule `base`, to which the meshes of a dense network look like objects."""
    channel = plan_of(base).channel
    dark = base.foreground == "dark"
    lines = typical_lines(samples, channel, dark, power=1) or _NO_LINES
    if request.foreground is not None or find_stain(base.channel, base.stains) is not None:
        return base, lines
    opposite = typical_lines(samples, channel, not dark, power=1) or _NO_LINES
    if opposite.energy <= _CLEARLY_MORE * lines.energy:
        return base, lines
    if dark:
        return base.replace(foreground="bright"), opposite
    return base.replace(foreground="dark"), opposite


def _sized(base: Recipe, width: float, body: float, sample: CanonicalImage) -> Recipe:
    """Return `base` with the steps that suit filaments of this width. Its own smoothing stays."""
    speck = _LEAST_LENGTH * width**2
    if sample.ndim == 3:
        z_step, _, _ = sample.grid().aspect
        depth, _, _ = sample.frame_shape
        planes = math.pi / 4 * width / z_step  # the mean thickness of a round tube
        speck *= min(max(planes, 1), depth)
    if base.prepare.smooth == "none":
        sigma = max(_SIGMA * width, _LEAST_SIGMA)
        base = base.replace(prepare={"smooth": "gaussian", "size": tidy(sigma)})
    background = max(_BACKGROUND * width, _AROUND_BODY * body)
    recipe = base.replace(
        prepare={"background": tidy(background), "ridges": tidy(_RIDGES * width)},
        adjust={"noise": _NOISE_FLOOR, "hysteresis": _HYSTERESIS},
        objects={
            "fill_holes": True,
            "max_hole": tidy(_MAX_HOLE * width**2),
            "min_size": tidy(speck),
        },
    )
    return without_left_overs(recipe)


def _best_cut(samples: Sequence[CanonicalImage], recipe: Recipe, width: float) -> Recipe:
    """Return `recipe` with the threshold at which the outlines have most contrast in all."""
    segmenters = [Segmenter(sample) for sample in samples]
    lenient = recipe.replace(adjust={"noise": _CROWDED_NOISE_FLOOR})
    if all(_is_crowded(segmenter, lenient) for segmenter in segmenters):
        recipe = lenient

    contrasts = np.zeros(len(_FACTORS))
    for sample, segmenter in zip(samples, segmenters, strict=True):
        gains = outline_gains(sample, recipe, width)
        for index, factor in enumerate(_FACTORS):
            structure = _trial(segmenter, recipe.replace(adjust={"factor": factor}))
            if structure is None:
                continue
            mask = np.asarray(structure.mask[0])
            if _share(structure) > _FLOODED:
                contrasts[index] = -np.inf
            else:
                contrasts[index] += gains[mask].sum(dtype=float)
    if contrasts.max() <= 0:  # blank fields
        return recipe
    # The noise floor makes the low factors equal. The highest of them leans on it least.
    best = np.flatnonzero(contrasts == contrasts.max())[-1]
    return recipe.replace(adjust={"factor": _FACTORS[best]})


def _is_crowded(segmenter: Segmenter, recipe: Recipe) -> bool:
    structure = _trial(segmenter, recipe)
    return structure is not None and _CROWDED < _share(structure) <= _FLOODED


def _share(structure: Structure) -> float:
    return structure.coverage_of_frame(0).share


def _trial(segmenter: Segmenter, recipe: Recipe) -> Structure | None:
    """Run `recipe` as far as its mask. None if the sample has no pixel to run it on."""
    report(0, 1)  # a chance to cancel
    try:
        return segmenter.run(recipe.replace(objects=None))
    except ThresholdError:  # the real run will say so
        return None
