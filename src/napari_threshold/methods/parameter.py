"""A setting of a method: its default, its help, and the check of what a user gives for it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, TypeAlias, cast

import numpy as np

from ..core.arrays import Number
from ..core.notes import ThresholdError
from ..core.spelling import simplify
from .names import unknown_name

ParameterValue: TypeAlias = Number | tuple[Number, ...] | str | None

_SPATIAL_AXES = 3


def _no_other_names(choice: str) -> tuple[str, ...]:
    return ()


@dataclass(frozen=True)
class Parameter:
    """A setting of a method.

    Attributes
    ----------
    name : str
        The argument of the method's function, and the key in a recipe.
    default : number, str or None
        None means that the method takes the value from the image.
    help : str
        A sentence for forms and for the manual.
    low, high : float
        The allowed range of a number, ends included.
    kind : str
        "sizes" is a whole number of pixels, or one for each axis. "values" are one or more
        intensities, which must be given. "choice" is one of `choices`.
    choices : callable
        Lists what a "choice" may be. It is a function because the list may grow after this
        parameter is declared.
    slider : (float, float) or None
        The range that a form shows, on a logarithmic scale if it starts above zero.
    other_names : callable
        Gives the other names by which people know a choice, to suggest it in an error.
    """

    name: str
    default: ParameterValue
    help: str
    low: float = -math.inf
    high: float = math.inf
    kind: Literal["float", "int", "sizes", "values", "choice"] = "float"
    choices: Callable[[], list[str]] = list
    slider: tuple[float, float] | None = None
    other_names: Callable[[str], tuple[str, ...]] = _no_other_names

    @property
    def summary(self) -> str:
        """The name with its default."""
        if self.default is None:
            return self.name
        if isinstance(self.default, float):
            return f"{self.name} = {self.default:.6g}"
        return f"{self.name} = {self.default}"

    @property
    def limits(self) -> str:
        """The allowed range in words, with a leading space."""
        if self.high < math.inf:
            return f" from {self.low:g} to {self.high:g}"
        if self.low > -math.inf:
            return f" of at least {self.low:g}"
        return ""

    def check(self, value: object) -> ParameterValue:
        """Return `value` in its plain form, or refuse it."""
        optional = self.default is None and self.kind != "values"
        if value is None and optional:
            return None
        if self.kind == "choice":
            return self._check_choice(value)
        if isinstance(value, np.ndarray):
            value = value.tolist()
        if self.kind == "values":
            return self._check_intensities(value)
        if self.kind == "sizes":
            return self._check_sizes(value)
        return self._check_number(value)

    def _check_choice(self, value: object) -> str:
        choices = self.choices()
        for choice in choices:
            if simplify(choice) == simplify(value):
                return choice
        other_names = {choice: self.other_names(choice) for choice in choices}
        raise unknown_name(self.name, value, other_names)

    def _check_intensities(self, value: object) -> tuple[Number, ...]:
        if not isinstance(value, list | tuple):
            return (self._check_number(value),)
        intensities = tuple(self._check_number(item) for item in value)
        if list(intensities) != sorted(intensities):
            raise ThresholdError(f"{self.name} must be in increasing order, not {intensities}.")
        return intensities

    def _check_sizes(self, value: object) -> Number | tuple[Number, ...]:
        if isinstance(value, list | tuple) and 1 <= len(value) <= _SPATIAL_AXES:
            return tuple(self._check_number(item) for item in value)
        return self._check_number(value)

    def _check_number(self, value: object) -> Number:
        if isinstance(value, bool) or not isinstance(value, Real):
            raise self._not_in_range(value)
        number = cast(float, value)  # not converted yet: a float would round a large integer
        finite = -math.inf < number < math.inf
        if not finite or not self.low <= number <= self.high:
            raise self._not_in_range(value)
        if self._whole:
            if number % 1 != 0:
                raise self._not_in_range(value)
            return int(number)
        if self.kind == "values" and isinstance(value, Integral):
            return int(number)
        return float(number)

    @property
    def _whole(self) -> bool:
        return self.kind in ("int", "sizes")

    def _not_in_range(self, value: object) -> ThresholdError:
        wanted = "a number"
        if self._whole:
            wanted = "a whole number"
        return ThresholdError(f"{self.name} must be {wanted}{self.limits}, not {value!r}.")
