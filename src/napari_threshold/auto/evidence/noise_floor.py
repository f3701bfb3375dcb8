"""Whether a noise floor is safe. In tissue and in crowds, the background's spread is no noise."""

from ...core.notes import ThresholdError
from ...engine.segmenter import Segmenter
from ...recipe.recipe import Recipe

_NEARLY_ALL = 0.9


def survives_noise_floor(segmenter: Segmenter, recipe: Recipe, deviations: float) -> bool:
    """Tell whether nearly all that the recipe's threshold selects lies above such a floor."""
    plain = recipe.replace(adjust={"noise": None, "hysteresis": None, "edge": None}, objects=None)
    try:
        without = segmenter.run(plain)
        with_floor = segmenter.run(plain.replace(adjust={"noise": deviations}))
    except ThresholdError:  # no pixel here; the real run will say so
        return True
    selected = without.coverage_of_frame(0).selected
    return with_floor.coverage_of_frame(0).selected >= _NEARLY_ALL * selected
