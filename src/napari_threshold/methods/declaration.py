"""The one declaration of each method, from which forms, checks and docs are made."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from inspect import signature
from numbers import Integral, Real
from typing import Any, Literal, TypeVar

import numpy as np

from ..core.notes import ThresholdError, unknown

F = TypeVar("F", bound=Callable[..., Any])
MAX_CLASSES = 8


@dataclass(frozen=True)
class Parameter:
    """A setting of a method. A default of None means that it is taken from the image.

    The kind "sizes" is a whole number of pixels, or one for each axis; "values" are intensities.
    `slider` is the range that a form shows, on a logarithmic scale if it starts above zero.
    """

    name: str
    default: Any
    help: str
    low: float = -math.inf
    high: float = math.inf
    kind: Literal["float", "int", "sizes", "values", "choice"] = "float"
    choices: Callable[[], list[str]] = list
    slider: tuple[float, float] | None = None

    def check(self, value: Any) -> Any:
        """Return `value` in its plain form, or refuse it."""
        if value is None and self.default is None and self.kind != "values":
            return None
        if self.kind == "choice":
            known = {simplify(choice): choice for choice in self.choices()}
            if simplify(value) not in known:
                raise unknown(self.name, value, self.choices())
            return known[simplify(value)]
        value = value.tolist() if isinstance(value, np.ndarray) else value
        many = isinstance(value, list | tuple)
        if self.kind == "values":
            values = tuple(map(self._number, value if many else [value]))
            if list(values) != sorted(values):
                raise ThresholdError(f"{self.name} must be in increasing order, not {values}.")
            return values
        if self.kind == "sizes" and many and 1 <= len(value) <= 3:
            return tuple(map(self._number, value))
        return self._number(value)

    def _number(self, value: Any) -> int | float:
        whole = self.kind in ("int", "sizes")
        number = isinstance(value, Real) and not isinstance(value, bool)
        number = number and -math.inf < value < math.inf
        if not number or (whole and value % 1) or not self.low <= value <= self.high:
            wanted = "a whole number" if whole else "a number"
            raise ThresholdError(f"{self.name} must be {wanted}{self.limits}, not {value!r}.")
        exact = whole or (self.kind == "values" and isinstance(value, Integral))
        return int(value) if exact else float(value)

    @property
    def summary(self) -> str:
        """The name with its default."""
        default = f"{self.default:.6g}" if isinstance(self.default, float) else self.default
        return self.name if default is None else f"{self.name} = {default}"

    @property
    def limits(self) -> str:
        """The allowed range in words, with a leading space."""
        if self.high < math.inf:
            return f" from {self.low:g} to {self.high:g}"
        return f" of at least {self.low:g}" if self.low > -math.inf else ""


@dataclass(frozen=True)
class Method:
    """A thresholding method.

    `function` takes the histogram's `Levels` and the parameters by name. It is also given
    `classes`, `dark` or the frame's ZYX `shape` if it has an argument of that name. A global
    method returns an `MethodResult`, and a local one a `Surface`.
    """

    name: str
    function: Callable[..., Any]
    label: str
    group: str
    advice: str
    citation: str = ""
    parameters: tuple[Parameter, ...] = ()
    model: Literal["gaussian", "laplace"] = "gaussian"

    @cached_property
    def takes(self) -> frozenset[str]:
        """The names of the function's arguments."""
        return frozenset(signature(self.function).parameters)

    @property
    def local(self) -> bool:
        """Whether the threshold varies across the image."""
        return self.group == "Local"

    @property
    def max_classes(self) -> int:
        """The most classes that the method can make."""
        return MAX_CLASSES if "classes" in self.takes else 2

    def check(self, params: Mapping[str, Any]) -> dict[str, Any]:
        """Return a value for every parameter, or refuse `params`."""
        given = {simplify(name): value for name, value in params.items()}
        names = [parameter.name for parameter in self.parameters]
        for name in params:
            if simplify(name) not in map(simplify, names):
                raise unknown(f"parameter of {self.name}:", name, names)
        return {p.name: p.check(given.get(simplify(p.name), p.default)) for p in self.parameters}


METHODS: dict[str, Method] = {}


def declare(
    name: str, label: str, group: str, advice: str, citation: str = "", **details: Any
) -> Callable[[F], F]:
    """Return a decorator that offers its function as a method; see `Method`."""

    def register(function: F) -> F:
        METHODS[name] = Method(name, function, label, group, advice, citation, **details)
        return function

    return register


def simplify(name: object) -> str:
    """Return `name` without the case, spaces and punctuation that people vary."""
    return re.sub(r"[\s_()-]", "", str(name)).lower()


def find(name: object) -> Method:
    """Return the method called `name`, or refuse it with the nearest name."""
    if isinstance(name, str) and name in METHODS:
        return METHODS[name]
    for method in METHODS.values():
        if simplify(method.name) == simplify(name):
            return method
    raise unknown("method", name, METHODS)
