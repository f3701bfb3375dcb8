"""Recipes that follow from another one."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from ..core.arrays import Number
from ..image.canonical import CanonicalImage
from ..steps.catalogue import SETTINGS, STEPS
from ..steps.kinds import ThresholdEdit
from ..steps.settings import Dimension, Setting
from ..steps.step import Step
from .plan import all_steps
from .recipe import Recipe
from .sections import SECTIONS, left_over
from .unused import not_given_by_hand

_DIGITS = 12  # of a converted size, so that an object of exactly the least size still passes


def with_settings(recipe: Recipe, values: dict[Setting, object], **fields: object) -> Recipe:
    """Return the recipe with these values of steps' settings, and these `fields` of its own."""
    sections: dict[str, dict[str, object]] = defaultdict(dict)
    for setting, value in values.items():
        sections[setting.section][setting.name] = value
    return recipe.replace(**sections, **fields)


def with_named_settings(recipe: Recipe, values: Mapping[str, object]) -> Recipe:
    """Return the recipe with these values of steps' settings, given by their names."""
    return with_settings(recipe, {SETTINGS[name]: value for name, value in values.items()})


def defaults_of(steps: Iterable[type[Step]]) -> dict[Setting, object]:
    """Return the values that turn these steps off."""
    return {setting: setting.default for step in steps for setting in step.settings()}


def with_thresholds(recipe: Recipe, thresholds: Sequence[Number]) -> Recipe:
    """Return the recipe with these very thresholds, which nothing then moves."""
    unmoved = defaults_of(step for step in STEPS if issubclass(step, ThresholdEdit))
    params = {"values": thresholds}
    return with_settings(recipe, unmoved, method="manual", params=params, classes=recipe.classes)


def without_left_overs(recipe: Recipe) -> Recipe:
    """Return the recipe with the settings that make no difference at their defaults."""
    unused = [setting for name in SECTIONS for setting in left_over(getattr(recipe, name))]
    return with_settings(recipe, {setting: setting.default for setting in unused})


def in_unit(recipe: Recipe, image: CanonicalImage, unit: str) -> Recipe:
    """Return the recipe that does the same to `image`, with its sizes in another unit.

    Steps that are off have theirs converted too, for when they are turned on.
    """
    old_grid = image.grid(recipe.unit)
    new_grid = image.grid(unit)
    length_factor = new_grid.pixel_size()[-1] / old_grid.pixel_size()[-1]
    sizes: dict[Setting, object] = {}
    for step in all_steps(recipe):
        ndim = step.extent_ndim(old_grid)
        extent_factor = new_grid.pixel_extent(ndim) / old_grid.pixel_extent(ndim)
        for setting in step.settings():
            size = getattr(step, setting.name)
            if size and setting.dimension is Dimension.LENGTH:
                sizes[setting] = float(f"{size * length_factor:.{_DIGITS}g}")
            elif size and setting.dimension is Dimension.EXTENT:
                sizes[setting] = float(f"{size * extent_factor:.{_DIGITS}g}")
    return not_given_by_hand(with_settings(recipe, sizes, unit=unit))
