"""Thresholds that the user gives."""

import numpy as np

from ..core.arrays import Number
from ..core.levels import Levels
from .declaration import Parameter, declare
from .result import MethodResult
from .statistical import GROUP


@declare(
    "manual",
    label="Manual",
    group=GROUP,
    advice="Your own thresholds, the same for every image.",
    parameters=(Parameter("values", None, "The thresholds, from low to high.", kind="values"),),
    manual=True,
    also_known_as=("fixed", "constant", "absolute"),
)
def manual(levels: Levels, classes: int, values: tuple[Number, ...]) -> MethodResult:
    """Return `values`. Taking `classes` declares that there may be several."""
    return MethodResult(tuple(_unroundable(value) for value in values))


def _unroundable(value: Number) -> Number:
    """Return `value` in a type that ``image > value`` does not round to the image's own."""
    if isinstance(value, int):
        return value
    return np.float64(value)
