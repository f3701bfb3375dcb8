"""What a field shows, where the specimen may cover any share of it."""

from collections.abc import Sequence
from statistics import median
from typing import Literal

import numpy as np

from ...core.arrays import Array
from ...core.count import histogram_of
from ...engine.segmenter import Segmenter
from ...image.canonical import CanonicalImage
from ...recipe.plan import plan_of
from ...recipe.recipe import Recipe
from .noise_floor import survives_noise_floor
from .outlines import has_outlines
from .prepared import prepared_plane
from .texture import is_tissue

_EVERY = 3  # of the pixels, one in this many tells a median
_LEAST_PIXELS = 100  # to tell what two classes are like

# The class that is so many times rougher than the other is the specimen.
_ROUGHER_DARK = 1.5
_ROUGHER_BRIGHT = 2  # more, because shot noise grows with the light
_RARE = 1 / 3  # of the field


def is_blank(plane: CanonicalImage, base: Recipe) -> bool:
    """Tell whether a plane shows nothing but noise and shading."""
    if has_outlines(prepared_plane(plane, base)):
        return False
    return not is_tissue(plane, plan_of(base).channel)


def thresholds_of(values: Array, recipe: Recipe) -> list[float]:
    """Return where the recipe's method cuts these values."""
    solution = plan_of(recipe).method.solve(histogram_of(values, None))
    return [float(cut) for cut in solution.thresholds]


def rougher_side(planes: Sequence[CanonicalImage], recipe: Recipe) -> Literal["bright", "dark"]:
    """Return the side of the prepared planes that has the detail, since glass is smooth.

    In doubt it is the recipe's own, unless that would make a wide, smooth darkness the specimen.
    """
    ratios = []
    dark_shares = []
    for plane in planes:
        values = prepared_plane(plane, recipe)
        steps = abs(np.diff(values))
        known = np.isfinite(steps)
        values = values[:, 1:][known][::_EVERY]
        steps = steps[known][::_EVERY]
        if len(values) < _LEAST_PIXELS or np.ptp(values) == 0 or not steps.any():
            continue
        (cut,) = thresholds_of(values, Recipe())
        dark = values <= cut
        least = steps.mean() / 100  # saturated glass has no steps at all
        ratios.append((np.median(steps[~dark]) + least) / (np.median(steps[dark]) + least))
        dark_shares.append(dark.mean())
    if not ratios:
        return recipe.foreground

    ratio = median(ratios)
    if ratio < 1 / _ROUGHER_DARK:
        return "dark"
    if ratio > _ROUGHER_BRIGHT or (ratio > 1 and median(dark_shares) > _RARE):
        return "bright"
    return recipe.foreground


def with_noise_floor(recipe: Recipe, planes: Sequence[CanonicalImage], deviations: float) -> Recipe:
    """Return the recipe with a floor that keeps blank fields empty, unless it would cut tissue.

    In tissue, the spread of the background is structure and not noise.
    """
    for plane in planes:
        is_cut = not survives_noise_floor(Segmenter(plane), recipe, deviations)
        if is_cut and is_tissue(plane, plan_of(recipe).channel):
            return recipe
    return recipe.replace(adjust={"noise": deviations})
