"""How well a mask's outlines follow the edges of the filaments in an image."""

import math

import numpy as np

from ...core.arrays import Array
from ...core.filters.curvature import curvatures
from ...engine.prepare import Preparation, raw_channel
from ...image.canonical import CanonicalImage
from ...recipe.plan import plan_of
from ...recipe.recipe import Recipe
from ...steps.filters.ridges import SIGMA_PER_WIDTH


def outline_gains(sample: CanonicalImage, recipe: Recipe, width: float) -> Array:
    """Return for each ZYX pixel what a mask gains by holding it, in the channel of `recipe`.

    By the divergence theorem, the negative Laplacian summed over a mask is the fall of intensity
    across all of its outlines (Kimmel and Bruckstein 2003). That sum grows with each filament that
    the mask takes in, and shrinks as it spills over their edges or into the haze between them.
    Curvature along a filament counts against it whatever its sign, so that puncta gain little.
    """
    pixels = next(raw_channel(sample, Preparation.of(plan_of(recipe), sample)).frames())
    # A tube's Laplacian changes sign √2 times as far out as a line's.
    sigma = SIGMA_PER_WIDTH * width / math.sqrt(sample.ndim - 1)
    bends = curvatures(pixels.values, pixels.usable(), sample.grid().reach(sigma))
    if recipe.foreground == "dark":
        bends = -bends[::-1]
    across = bends[:-1].sum(axis=0)
    along = bends[-1]
    return np.asarray(-across - abs(along))
