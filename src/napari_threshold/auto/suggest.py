"""Auto: a recipe from the image alone."""

from collections.abc import Callable, Iterator, Sequence

from ..image.canonical import CanonicalImage
from ..image.sampling import sample
from ..image.stains import find_stain
from ..recipe.asked import Asked
from ..recipe.kind import Kind
from ..recipe.recipe import Recipe
from .base import cleaning_recipe, with_polarity
from .kinds import area, cells, filaments, label_free, nuclei, rods, spots
from .recognise import plausible_kinds
from .request import Request
from .shortcut import recipe_for_plain_nuclei

NOTHING_TOLD = Request()
_RECIPE_FOR: dict[Kind, Callable[[Sequence[CanonicalImage], Recipe, Request], Recipe]] = {
    "nuclei": nuclei.recipe_for,
    "cells": cells.recipe_for,
    "spots": spots.recipe_for,
    "filaments": filaments.recipe_for,
    "rods": rods.recipe_for,
    "label_free": label_free.recipe_for,
    "area": area.recipe_for,
}


def suggest_for(images: Sequence[CanonicalImage], request: Request = NOTHING_TOLD) -> Recipe:
    """Return one recipe for images of one kind."""
    return next(_recipes(images, request))


def fill_in(asked: Asked, images: Sequence[CanonicalImage]) -> Recipe:
    """Return one recipe for the images, with the fields that were given and Auto's for the rest."""
    return asked.filled_from(suggest_for(images, Request.asked_for(asked)), images[0])


def suggestions_for(
    images: Sequence[CanonicalImage], request: Request = NOTHING_TOLD
) -> list[Recipe]:
    """Return the recipe of `suggest_for`, and after it that of a second kind if it is plausible."""
    return list(_recipes(images, request))


def _recipes(images: Sequence[CanonicalImage], request: Request) -> Iterator[Recipe]:
    """Yield a recipe for each plausible kind, the likeliest first."""
    samples = [sample(image) for image in images]
    cleaning = cleaning_recipe(samples, request)
    plain = recipe_for_plain_nuclei(samples, cleaning, request)
    if plain is not None:
        yield plain.replace(kind="nuclei")
        return
    base = with_polarity(cleaning, samples, request)
    if request.kind is None:
        kinds = plausible_kinds(samples, base, request)
    else:
        kinds = [request.kind]
    for kind in kinds:
        recipe = _RECIPE_FOR[kind](samples, base, request)
        yield _with_stain_density(recipe.replace(kind=kind), samples[0])


def _with_stain_density(recipe: Recipe, sample: CanonicalImage) -> Recipe:
    """Ask for the stains' densities if one was thresholded: red, green and blue say little."""
    if sample.rgb and find_stain(recipe.channel, recipe.stains) is not None:
        return recipe.replace(measure={"stain_density": True})
    return recipe
