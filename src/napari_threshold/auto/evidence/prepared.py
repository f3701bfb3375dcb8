"""The pixels of one plane, as a recipe prepares them."""

import numpy as np

from ...core.arrays import Array
from ...engine.prepare import Preparation, prepare
from ...image.canonical import CanonicalImage
from ...recipe.plan import plan_of
from ...recipe.recipe import Recipe


def prepared_plane(plane: CanonicalImage, recipe: Recipe) -> Array:
    """Return the YX floats that `recipe` would threshold, with NaN for the excluded pixels."""
    pixels = next(prepare(plane, Preparation.of(plan_of(recipe), plane)).frames())
    values = pixels.values.astype(np.result_type(pixels.values.dtype, np.float32))
    known = pixels.usable()
    if known is not None:
        values[~known] = np.nan
    return np.asarray(values[0])


def known_values(values: Array) -> Array:
    """Return the values that are not NaN, in one row."""
    return np.asarray(values[np.isfinite(values)])
