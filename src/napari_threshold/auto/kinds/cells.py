"""Whole fluorescent cells, each with a bright centre. Every size follows from their diameter."""

import math
from collections.abc import Sequence
from statistics import median_high

import numpy as np

from ...engine.segmenter import Segmenter
from ...image.canonical import CanonicalImage
from ...recipe.edits import without_left_overs
from ...recipe.plan import plan_of
from ...recipe.recipe import Recipe
from ..evidence.grain import grain_of
from ..evidence.plane import busiest_plane
from ..evidence.prepared import prepared_plane
from ..evidence.specimen import is_blank, rougher_side, with_noise_floor
from ..evidence.trials import typical_object
from ..request import Request
from ..tidy import tidy

_GRAINS_ACROSS = 3  # a disc loses half of its correlation over a third of its diameter

# Diameters, in pixels.
_USUAL_DIAMETER = 30  # where the image shows no size of its own
_LEAST_DIAMETER = 8
_MOST_DIAMETER = 1000  # what splitting at valleys takes

# The steps, as shares of a cell's diameter or area.
_SIGMA = 1 / 30
_MOST_SIGMA = 1 / 10
_LEAST_SIGMA = 1  # pixels
_MAX_HOLE = 1 / 2  # an unstained nucleus
_WHOLE_CELL = 1 / 2  # so that a single one cannot pass for three around a gap
_MIN_SIZE = 1 / 8
_THICKNESS = 1 / 4  # a cell that has spread is flat

_CLEAN = 5  # structure over noise, up to which the image is smoothed
_NECK = 0.75  # lower than for nuclei, since a single cell has lobes
_SHARPNESS = 0.2  # a cell fades towards its rim, so the seam between two is shallow
_NOISE_FLOOR = 3  # deviations; what noise passes this is too small for a cell
_BLANK_NOISE_FLOOR = 10


def recipe_for(samples: Sequence[CanonicalImage], base: Recipe, request: Request) -> Recipe:
    """Return one recipe for all samples."""
    planes = [busiest_plane(sample, plan_of(base).channel) for sample in samples]
    planes = [plane for plane in planes if not is_blank(plane, base)]
    if not planes:
        recipe = _sized(base, request.size or _USUAL_DIAMETER, 0, samples[0])
        return recipe.replace(method="otsu_mad", adjust={"noise": _BLANK_NOISE_FLOOR})

    # The gaps in a dense layer can look like dark objects.
    if request.foreground is None and base.foreground == "dark":
        smoothing = _sized(base, _USUAL_DIAMETER, 0, planes[0])
        base = base.replace(foreground=rougher_side(planes, smoothing))
    base = base.replace(method="li")
    # A few rounded cells outshine the flat ones many times.
    if base.foreground == "bright" and not any(_goes_below_zero(plane, base) for plane in planes):
        base = base.replace(prepare={"transform": "sqrt"})

    diameters = []
    sigmas = []
    for plane in planes:
        grain = grain_of(prepared_plane(plane, base))
        sigma = grain.sigma_for(_CLEAN)
        sigmas.append(sigma)
        diameters.append(request.size or _diameter(plane, base, grain.width, sigma))
    recipe = _sized(base, median_high(diameters), median_high(sigmas), samples[0])
    return with_noise_floor(recipe, planes, _NOISE_FLOOR)


def _goes_below_zero(plane: CanonicalImage, base: Recipe) -> bool:
    """Tell whether the background was subtracted, so that a root would blow up its noise."""
    return bool((prepared_plane(plane, base) < 0).any())


def _diameter(plane: CanonicalImage, base: Recipe, grain_width: float, noise_sigma: float) -> float:
    """Return the diameter of the cells that are found with a guess at it from the grain."""
    guess = max(_GRAINS_ACROSS * grain_width, _LEAST_DIAMETER)
    typical = typical_object(Segmenter(plane), _sized(base, guess, noise_sigma, plane))
    if typical is None:
        return guess
    return max(2 * typical.radius, _LEAST_DIAMETER)


def _sized(base: Recipe, diameter: float, noise_sigma: float, sample: CanonicalImage) -> Recipe:
    """Return `base` with the steps for cells of this size, whose noise asks for `noise_sigma`."""
    diameter = min(diameter, _MOST_DIAMETER)
    area = math.pi / 4 * diameter**2
    pixels = area
    holes_in = "volume"
    if sample.ndim == 3:
        z_step, _, _ = sample.grid().aspect
        depth, _, _ = sample.frame_shape
        pixels *= float(np.clip(_THICKNESS * diameter / z_step, 1, depth))
        holes_in = "plane"  # a nucleus is often open to the plane above or below

    if base.prepare.smooth == "none":
        sigma = max(_SIGMA * diameter, min(noise_sigma, _MOST_SIGMA * diameter), _LEAST_SIGMA)
        base = base.replace(prepare={"smooth": "gaussian", "size": tidy(sigma)})
    recipe = base.replace(
        objects={
            "fill_holes": True,
            "max_hole": tidy(_MAX_HOLE * area),
            "holes_in": holes_in,
            "gap_between": tidy(_WHOLE_CELL * area),
            "split": True,
            "neck": _NECK,
            "valleys": tidy(diameter),
            "valley_sharpness": _SHARPNESS,
            "min_size": tidy(_MIN_SIZE * pixels),
        }
    )
    return without_left_overs(recipe)
