"""The one declaration of each method, from which forms, checks and docs are made."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from inspect import signature
from typing import Literal, TypeAlias, TypeVar

from ..core.notes import ThresholdError, unknown
from ..core.spelling import simplify
from .names import unknown_name
from .parameter import Parameter, ParameterValue
from .result import MethodResult
from .surface import Surface

__all__ = ["MAX_CLASSES", "METHODS", "Method", "Parameter", "declare", "find", "simplify"]

MAX_CLASSES = 8

MethodFunction: TypeAlias = Callable[..., MethodResult | Surface]
ClassModel: TypeAlias = Literal["gaussian", "laplace"]
F = TypeVar("F", bound=MethodFunction)


@dataclass(frozen=True)
class Method:
    """A thresholding method.

    Attributes
    ----------
    name : str
        What programs and recipes call it.
    function : callable
        Takes the histogram's `Levels`, and the parameters by name. It is also given `classes`,
        `dark` or the frame's ZYX `shape` if it has an argument of that name.
    label, group, advice, citation : str
        What menus and the manual show: its title, its heading, what it suits, and its source.
    parameters : tuple of Parameter
        Its settings.
    model : str
        The shape of the curve that a plot draws for each class.
    local : bool
        Whether the threshold varies across the image. Then `function` returns a `Surface`,
        and otherwise a `MethodResult`.
    manual : bool
        Whether the user gives the thresholds, as the parameter `values`.
    also_known_as : tuple of str
        Its names in other programs and in the literature. They are not accepted, because those
        programs' numbers may differ, but the error suggests this method.
    """

    name: str
    function: MethodFunction
    label: str
    group: str
    advice: str
    citation: str = ""
    parameters: tuple[Parameter, ...] = ()
    model: ClassModel = "gaussian"
    local: bool = False
    manual: bool = False
    also_known_as: tuple[str, ...] = ()

    @cached_property
    def takes(self) -> frozenset[str]:
        """The names of the function's arguments."""
        return frozenset(signature(self.function).parameters)

    @property
    def max_classes(self) -> int:
        """The most classes that the method can make."""
        if "classes" in self.takes:
            return MAX_CLASSES
        return 2

    @property
    def other_names(self) -> tuple[str, ...]:
        """All that someone might type in place of its name."""
        return (self.label, *self.also_known_as)

    def check(self, params: Mapping[str, object]) -> dict[str, ParameterValue]:
        """Return a value for every parameter, or refuse `params`."""
        names = {simplify(parameter.name): parameter.name for parameter in self.parameters}
        given = {}
        for typed, value in params.items():
            if simplify(typed) not in names:
                raise unknown(f"parameter of {self.name}:", typed, names.values())
            given[names[simplify(typed)]] = value

        checked = {}
        for parameter in self.parameters:
            value = given.get(parameter.name, parameter.default)
            checked[parameter.name] = parameter.check(value)
        return checked


METHODS: dict[str, Method] = {}


def declare(
    name: str,
    label: str,
    group: str,
    advice: str,
    citation: str = "",
    *,
    parameters: tuple[Parameter, ...] = (),
    model: ClassModel = "gaussian",
    local: bool = False,
    manual: bool = False,
    also_known_as: tuple[str, ...] = (),
) -> Callable[[F], F]:
    """Return a decorator that offers its function as a method; see `Method` for the arguments.

    A name that is taken, in any spelling, is refused: stored recipes would change their meaning.
    """

    def register(function: F) -> F:
        existing = _look_up(name)
        if existing is not None:
            raise ThresholdError(
                f"Cannot declare the method {name!r}: there is already one called "
                f"{existing.name!r}. Choose a name that differs in more than case or punctuation."
            )
        METHODS[name] = Method(
            name=name,
            function=function,
            label=label,
            group=group,
            advice=advice,
            citation=citation,
            parameters=parameters,
            model=model,
            local=local,
            manual=manual,
            also_known_as=also_known_as,
        )
        return function

    return register


def find(name: object) -> Method:
    """Return the method called `name`, or refuse it with the one that was probably meant."""
    method = _look_up(name)
    if method is None:
        other_names = {known.name: known.other_names for known in METHODS.values()}
        raise unknown_name("method", name, other_names)
    return method


def _look_up(name: object) -> Method | None:
    if isinstance(name, str) and name in METHODS:
        return METHODS[name]
    wanted = simplify(name)
    for method in METHODS.values():
        if simplify(method.name) == wanted:
            return method
    return None
