"""Auto's recipes side by side, where more than one kind of object is plausible."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array
from ...display.picture import outlined
from ...engine.segmenter import Segmenter
from ...engine.structure import Structure
from ...image.canonical import CanonicalImage
from ...image.channels import pick_channel
from ...image.sampling import sample
from ...recipe.recipe import Recipe

PICTURE_SIDE = 140  # screen pixels: two fit side by side in the dock
_MOST_PIXELS = 3 * PICTURE_SIDE  # along a side. With more, small objects would be lost to sight.
_OBJECTS_ACROSS = 3  # of the larger kind: enough to recognise them


@dataclass(frozen=True, eq=False)
class Suggestion:
    """A recipe, and an RGB picture of what it outlines."""

    recipe: Recipe
    picture: Array


def pictured(image: CanonicalImage, recipes: Sequence[Recipe]) -> tuple[Suggestion, ...]:
    """Return each recipe with a close-up of the same place, where all of them find something."""
    part = sample(image)
    structures = [Segmenter(part).run(recipe) for recipe in recipes]
    window = _busiest_window(structures)
    suggestions = []
    for structure in structures:
        values = np.asarray(pick_channel(part, structure.plan.channel).values[0][window])
        labels = np.asarray(structure.objects.labels[0][window])
        picture = outlined(values, labels, PICTURE_SIDE, spots=structure.plan.counts_peaks)
        suggestions.append(Suggestion(structure.recipe, picture))
    return tuple(suggestions)


def _busiest_window(structures: list[Structure]) -> tuple[int, slice, slice]:
    """Return the square of one plane that the objects of every structure cover most."""
    from scipy.ndimage import uniform_filter

    shape = structures[0].image.frame_shape
    side = max(_OBJECTS_ACROSS * _diameter(structure) for structure in structures)
    side = min(max(side, PICTURE_SIDE), _MOST_PIXELS, *shape[1:])
    covered = np.ones(shape, np.float32)
    for structure in structures:
        if len(structure.objects) > 0:
            mask = np.asarray(structure.mask[0], np.float32)
            covered *= uniform_filter(mask, (1, side, side), mode="constant")

    plane, *centre = np.unravel_index(covered.argmax(), shape)
    top, left = np.clip(np.subtract(centre, side // 2), 0, np.subtract(shape[1:], side))
    return int(plane), slice(top, top + side), slice(left, left + side)


def _diameter(structure: Structure) -> int:
    """Return about how many pixels a typical object is across."""
    if len(structure.objects) == 0:
        return 0
    size = np.median(structure.objects.inventory.sizes)
    return round(float(size ** (1 / structure.image.ndim)))
