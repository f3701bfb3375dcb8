"""A small part of a large field often shows all there is to know: many plain, bright nuclei."""

import math
from collections.abc import Sequence

import numpy as np

from ..core.arrays import Array
from ..core.threads import side_by_side
from ..image.canonical import CanonicalImage
from ..image.channels import pick_channel
from ..image.sampling import sampled
from ..recipe.plan import plan_of
from ..recipe.recipe import Recipe
from .base import with_polarity
from .compact.clumps import CLUMPED
from .compact.search import Surroundings, Trial
from .compact.sizing import absorbs_light
from .kinds import nuclei
from .recognise import kinds_in
from .request import Request

_PART_PIXELS = 320**2
_LEAST_GAIN = 6  # in pixels, so that a part that does not tell wastes little
_EVERY = 7  # of the rows and columns, one in this many tells the quantiles
_SHARES = (0.1, 0.5, 0.9, 0.99)  # the last gives the scale on which the others are compared
_ALIKE = 0.2
_ENOUGH = 20  # nuclei. Their median radius is then good to a few percent.
_ROUND = 0.75  # circularity; clumps, rods and texture stay below it


def recipe_for_plain_nuclei(
    samples: Sequence[CanonicalImage], cleaning: Recipe, request: Request
) -> Recipe | None:
    """Return the recipe from a part of each sample, or None if the whole must be looked at."""
    if request.kind not in (None, "nuclei") or absorbs_light(cleaning):
        return None
    if any(one.ndim == 3 or math.prod(one.shape) < _LEAST_GAIN * _PART_PIXELS for one in samples):
        return None
    parts = [sampled(one, _PART_PIXELS).image for one in samples]
    if not all(_is_typical(part, one, cleaning) for part, one in zip(parts, samples, strict=True)):
        return None
    base = with_polarity(cleaning, parts, request)
    if absorbs_light(base):
        return None

    def show_only_nuclei() -> bool:
        if request.kind is not None:
            return True
        return all(kinds_in(part, base, request) == ["nuclei"] for part in parts)

    found, are_nuclei = side_by_side(
        lambda: nuclei.trials_in(parts, base, request), show_only_nuclei
    )
    if not are_nuclei or len(found) < len(parts):
        return None
    if not all(_is_plain(trial) for _, trial in found):
        return None
    return nuclei.recipe_from(found, parts, base, request)


def _is_typical(part: CanonicalImage, whole: CanonicalImage, recipe: Recipe) -> bool:
    """Tell whether a part is lit and filled like the whole, as the tip of an embryo is not."""

    def quantiles(image: CanonicalImage) -> Array:
        values = pick_channel(image, plan_of(recipe).channel).values
        some = np.nan_to_num(np.asarray(values[..., ::_EVERY, ::_EVERY], float), posinf=0, neginf=0)
        return np.quantile(some, _SHARES)

    *of_part, _ = quantiles(part)
    *of_whole, brightest = quantiles(whole)
    return bool(abs(np.subtract(of_part, of_whole)).max() <= _ALIKE * (brightest - of_whole[0]))


def _is_plain(trial: Trial) -> bool:
    typical = trial.typical
    if trial.surroundings is not Surroundings.BACKGROUND or typical.lobed:
        return False
    return typical.count >= _ENOUGH and typical.roundness > _ROUND and typical.clumped <= CLUMPED
