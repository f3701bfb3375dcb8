"""Split the clumps whose outline has no neck, as keenly as the objects' texture allows."""

import math
from typing import NamedTuple

import numpy as np

from ...engine.segmenter import Segmenter
from ...image.canonical import CanonicalImage
from ...recipe.recipe import Recipe
from ..evidence.trials import TypicalObject
from ..tidy import tidy


class _Valleys(NamedTuple):
    width: float  # in radii
    sharpness: float


_USUAL = _Valleys(width=2, sharpness=0.12)
_CAUTIOUS = _Valleys(width=2, sharpness=0.3)  # for grainy objects, with valleys of their own
_KEEN = _Valleys(width=1.1, sharpness=0.04)  # for smooth objects, whose every dip is a seam
_WEIGHT_OF_SHAPE = 0.3
_LEAST_RADIUS = 3  # pixels; so narrow a valley is noise, and shatters any larger object

CLUMPED = 0.25  # of the objects' area: less is not worth the risk of the keen cut
_SINGLE = 0.88  # a circularity that no clump reaches
_WHOLE = 0.5  # of the typical area
_ENOUGH_SINGLE = 50  # to tell how often they are cut
_SELDOM = 0.04


def with_valleys(
    recipe: Recipe, radius: float, plane: CanonicalImage, typical: TypicalObject, grainy: bool
) -> Recipe:
    """Return `recipe`, splitting at valleys too. `typical` is what a trial found in `plane`."""
    if radius < _LEAST_RADIUS:
        return recipe
    if grainy:
        return _splitting(recipe, radius, _CAUTIOUS)
    if typical.clumped > CLUMPED and typical.count >= _ENOUGH_SINGLE:
        keen = _splitting(recipe, radius, _KEEN)
        if _spares_single_objects(plane, keen, typical):
            return keen
    return _splitting(recipe, radius, _USUAL)


def _splitting(recipe: Recipe, radius: float, valleys: _Valleys) -> Recipe:
    return recipe.replace(
        objects={
            "valleys": tidy(valleys.width * radius),
            "valley_sharpness": valleys.sharpness,
            "valley_shape": _WEIGHT_OF_SHAPE,
        }
    )


def _spares_single_objects(plane: CanonicalImage, keen: Recipe, typical: TypicalObject) -> bool:
    """Tell whether the valleys leave nearly all round objects in one piece."""
    segmenter = Segmenter(plane)
    keen = keen.replace(objects={"min_size": None})  # in a stack it is a volume
    uncut = segmenter.run(keen.replace(objects={"valleys": None})).objects
    is_whole = uncut.inventory.sizes > _WHOLE * math.pi * typical.radius**2
    is_single = is_whole & (uncut.table["circularity"] > _SINGLE)
    if is_single.sum() < _ENOUGH_SINGLE:
        return False

    pieces = segmenter.run(keen).objects
    parents = np.zeros(len(pieces) + 1, int)
    parents[np.asarray(pieces.labels)] = np.asarray(uncut.labels)
    piece_counts = np.bincount(parents, minlength=len(uncut) + 1)[1:]
    return bool(np.mean(piece_counts[is_single] > 1) <= _SELDOM)
