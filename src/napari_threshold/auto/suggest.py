"""Auto: a recipe from the image alone."""

from collections.abc import Iterator, Sequence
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
    return next(_recipes(images, request))


def suggestions_for(
    images: Sequence[CanonicalImage], request: Request = NOTHING_TOLD
) -> list[Recipe]:
    """Return the recipe of `suggest_for`, and after it that of a second kind if it is plausible."""
    return list(_recipes(images, request))


def recipe_of_kind(kind: Kind, samples: Sequence[CanonicalImage], request: Request) -> Recipe:
    """Return the recipe that the file of this kind in `kinds` makes for the samples."""
    return _built_on(base_recipe(samples, request), kind, samples, request)


def _recipes(images: Sequence[CanonicalImage], request: Request) -> Iterator[Recipe]:
    """Yield a recipe for each plausible kind, the likeliest first."""
    samples = [sample(image) for image in images]
    base = base_recipe(samples, request)
    if request.kind is None:
        kinds = plausible_kinds(samples, base, request)
    else:
        kinds = [request.kind]
    for kind in kinds:
        yield _built_on(base, kind, samples, request)


def _built_on(
    base: Recipe, kind: Kind, samples: Sequence[CanonicalImage], request: Request
) -> Recipe:
    recipe_for = import_module(f"{__package__}.kinds.{kind}").recipe_for
    recipe: Recipe = recipe_for(samples, base, request)
    return recipe.replace(kind=kind)
