"""Nuclei, and other compact objects. Every size in the recipe follows from their radius."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ...image.canonical import CanonicalImage
from ...recipe.edits import without_left_overs
from ...recipe.plan import plan_of
from ...recipe.recipe import Recipe
from ..compact.clumps import with_valleys
from ..compact.search import MANY, Surroundings, Trial, edges_bite, find_objects
from ..compact.sizing import SMALL, absorbs_light, sized, smoothing
from ..evidence.plane import busiest_plane
from ..request import Request

Found = list[tuple[CanonicalImage, Trial]]

_BLANK_NOISE_FLOOR = 50  # lets only what is unmistakable through
_SECTION = math.pi / 4  # the mean radius of the discs in which a plane cuts balls of radius 1

# Stroma is grainy, and the specks that it leaves are larger than those of noise.
_SIGMA_IN_STROMA = 0.13  # of the radius
_MIN_SIZE_IN_STROMA = 2  # times the usual

_LEAST_CIRCULARITY = 0.6  # the folds and rims of a cytoplasm are as dense as nuclei, but ragged


def recipe_for(samples: Sequence[CanonicalImage], base: Recipe, request: Request) -> Recipe:
    """Return one recipe for all samples. `base` has their channel, polarity and method."""
    return recipe_from(trials_in(samples, base, request), samples, base, request)


def trials_in(samples: Sequence[CanonicalImage], base: Recipe, request: Request) -> Found:
    """Return the plane and the trial of each sample that is not blank."""
    found = []
    for sample in samples:
        plane = busiest_plane(sample, plan_of(base).channel)
        trial = find_objects(plane, base, _given_radius(request))
        if trial is not None:
            found.append((plane, trial))
    return found


def _given_radius(request: Request) -> float | None:
    if request.size is None:
        return None
    return request.size / 2


def recipe_from(
    found: Found, samples: Sequence[CanonicalImage], base: Recipe, request: Request
) -> Recipe:
    """Return the recipe that these trials lead to."""
    radius = _given_radius(request)
    if not found:
        blank = sized(base, replace(SMALL, radius=radius or SMALL.radius), samples[0])
        return blank.replace(adjust={"noise": _BLANK_NOISE_FLOOR})

    trials = sorted((trial for _, trial in found), key=lambda trial: trial.typical.radius)
    middle = trials[len(trials) // 2]
    middle_plane = next(plane for plane, trial in found if trial is middle)
    is_stack = samples[0].ndim == 3
    if radius is None:
        radius = middle.typical.radius
        if is_stack:
            radius /= _SECTION
    recipe = _for_surroundings(middle, radius, samples)

    # In a stack, a plane's pieces are of all sizes because it cuts each nucleus at another height.
    if not is_stack and all(trial.typical.lobed for trial in trials):
        recipe = recipe.replace(objects={"split": False})
    # A few nuclei are seldom in clumps, and often large enough to show valleys within them.
    if recipe.objects.split and any(trial.typical.count >= MANY for trial in trials):
        grainy = is_stack or absorbs_light(recipe)  # with noise, or with stained chromatin
        recipe = with_valleys(recipe, radius, middle_plane, middle.typical, grainy)
    if all(edges_bite(plane, trial) for plane, trial in found):
        recipe = without_left_overs(recipe.replace(adjust={"edge": None}))
    return recipe


def _for_surroundings(trial: Trial, radius: float, samples: Sequence[CanonicalImage]) -> Recipe:
    """Return the trial's recipe at this radius, with the remedies for what the nuclei lie in."""
    typical = replace(trial.typical, radius=radius)
    if trial.surroundings is Surroundings.STROMA:
        recipe = sized(smoothing(trial.base, _SIGMA_IN_STROMA * radius), typical, samples[0])
        return recipe.replace(objects={"min_size": _MIN_SIZE_IN_STROMA * recipe.objects.min_size})
    recipe = sized(trial.base, typical, samples[0])
    is_smear = trial.surroundings is Surroundings.CYTOPLASM and absorbs_light(recipe)
    if is_smear and all(one.ndim == 2 for one in samples):
        return recipe.replace(objects={"min_circularity": _LEAST_CIRCULARITY})
    return recipe
