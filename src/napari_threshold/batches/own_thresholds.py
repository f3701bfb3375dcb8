"""The thresholds that a person gave one image, and whether they still mean the same."""

import json
from collections.abc import Container, Mapping

from ..core.arrays import Number
from ..image.canonical import CanonicalImage
from ..recipe.assay.assay import Assay, with_definition
from ..recipe.edits import with_thresholds
from ..recipe.plan import plan_of
from ..recipe.recipe import Recipe
from ..steps.kinds import Filter, PeakFinder
from .records import UNNAMED
from .review import channel_of
from .settings import Scene

Thresholds = Mapping[str, tuple[Number, ...]]  # by structure


def thresholded_in(recipe: Recipe | Assay, labelled: Container[str]) -> dict[str, Recipe]:
    """Return the recipe of each structure that has a threshold."""
    if isinstance(recipe, Recipe):
        return {UNNAMED: recipe}
    return {
        name: definition.recipe
        for name, definition in recipe.structures.items()
        if name not in labelled and not definition.grown_by_distance
    }


def meaning_of(recipe: Recipe, image: CanonicalImage) -> str:
    """Describe the values that a recipe's thresholds cut. While that stays, they mean the same."""
    plan = plan_of(recipe)
    facts: dict[str, object] = {
        "channel": channel_of(recipe, image),
        "foreground": recipe.foreground,
        "classes": recipe.classes,
        **recipe.model_dump(mode="json", include={"stains", "white"}),
    }
    steps = [*plan.steps_of(Filter), *plan.steps_of(PeakFinder)]
    for step in steps:
        for setting in step.changed_settings():
            facts[setting.path] = getattr(step, setting.name)
    if steps:
        grid = plan.grid(image)
        facts["pixel_size"] = [f"{side:.6g}" for side in grid.pixel_size()]
    return json.dumps(facts, sort_keys=True)


def holding_thresholds(scene: Scene, recipe: Recipe | Assay) -> dict[str, tuple[Number, ...]]:
    """Return the scene's own thresholds, but for those that were set on other values."""
    recipes = thresholded_in(recipe, scene.labels)
    return {
        name: own.values
        for name, own in scene.review.thresholds.items()
        if name in recipes and own.meaning == meaning_of(recipes[name], scene.image)
    }


def with_own_thresholds(recipe: Recipe | Assay, thresholds: Thresholds) -> Recipe | Assay:
    """Return the recipe or assay with these very thresholds for some of its structures."""
    for name, values in thresholds.items():
        if isinstance(recipe, Recipe):
            return with_thresholds(recipe, values)
        definition = recipe.structures[name]
        own = definition.filled_with(with_thresholds(definition.recipe, values))
        recipe = with_definition(recipe, name, own)
    return recipe
