"""Auto: a recipe from the image alone."""

from collections.abc import Sequence
from importlib import import_module

from ..image.canonical import CanonicalImage
from ..recipe.kind import Kind
from ..recipe.recipe import Recipe
from .base import base_recipe
from .recognise import plausible_kinds
from .request import Request
from .sample import sample

NOTHING_TOLD = Request()


def suggest_for(images: Sequence[CanonicalImage], request: Request = NOTHING_TOLD) -> Recipe:
    """Return one recipe for images of one kind."""
    samples = [sample(image) for image in images]
    likeliest, *_ = _kinds(samples, request)
    return recipe_of_kind(likeliest, samples, request)


def suggestions_for(
    images: Sequence[CanonicalImage], request: Request = NOTHING_TOLD
) -> list[Recipe]:
    """Return the recipe of `suggest_for`, and after it that of a second kind if it is plausible."""
    samples = [sample(image) for image in images]
    return [recipe_of_kind(kind, samples, request) for kind in _kinds(samples, request)]


def recipe_of_kind(kind: Kind, samples: Sequence[CanonicalImage], request: Request) -> Recipe:
    """Return the recipe that the file of this kind in `kinds` makes for the samples."""
    recipe_for = import_module(f"{__package__}.kinds.{kind}").recipe_for
    recipe: Recipe = recipe_for(samples, base_recipe(samples, request), request)
    return recipe.replace(kind=kind)


def _kinds(samples: Sequence[CanonicalImage], request: Request) -> list[Kind]:
    if request.kind is not None:
        return [request.kind]
    return plausible_kinds(samples, request)
