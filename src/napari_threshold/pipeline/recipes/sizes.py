"""The fields of a recipe that are lengths, areas or volumes."""

from ..stack import Stack
from .recipe import Recipe

LENGTHS = {"size": "prepare", "background": "prepare", "edge_radius": "adjust"}
EXTENTS = {"max_hole": "objects", "min_size": "objects", "max_size": "objects"}


def has_sizes(recipe: Recipe) -> bool:
    """Tell whether any step that is on reads the recipe's unit."""
    prepare, objects = recipe.prepare, recipe.objects
    lengths = prepare.smooth != "none" or prepare.background or recipe.adjust.edge
    extents = objects.min_size or objects.max_size or (objects.fill_holes and objects.max_hole)
    return bool(lengths or extents)


def in_unit(recipe: Recipe, stack: Stack, unit: str) -> Recipe:
    """Return the recipe that does the same to `stack`, with its sizes in another unit."""
    length = stack.pixel(unit)[-1] / stack.pixel(recipe.unit)[-1]
    extent = stack.voxel(unit) / stack.voxel(recipe.unit)
    changes: dict[str, dict[str, float]] = {}
    for fields, factor in (LENGTHS, length), (EXTENTS, extent):
        for name, section in fields.items():
            if value := getattr(getattr(recipe, section), name):
                changes.setdefault(section, {})[name] = float(f"{value * factor:.4g}")
    return recipe.replace(unit=unit, **changes)
