"""The base of a recipe and its sections: immutable, lenient with spelling, strict with meaning."""

from collections.abc import Mapping
from functools import cache
from typing import Any, Literal, NoReturn, get_args, get_origin

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from ..core.notes import ThresholdError, unknown
from ..core.spelling import simplify

_UNION_BRANCHES = ("int", "str")  # pydantic lists them after the field's name
_OFF_WORDS = ("off", "none", "null")


class FrozenDict(dict[str, Any]):
    """A dict that cannot be changed."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("A recipe cannot be changed. Use recipe.replace(...) for a new one.")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[type["FrozenDict"], tuple[dict[str, Any]]]:
        return FrozenDict, (dict(self),)


class Model(BaseModel):
    """Fields whose names and choices may be in any letter case."""

    model_config = ConfigDict(frozen=True, strict=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _tidy(cls, given: object) -> object:
        if given is None or given is False:  # a section with nothing under it, or turned off
            return {}
        if not isinstance(given, Mapping):
            return given
        values = {}
        for name, value in spelled_fields(cls, given).items():
            values[name] = cls._tidy_value(name, value)
        return cls._complete(values)

    @classmethod
    def _tidy_value(cls, name: str, value: object) -> object:
        field = cls.model_fields[name]
        if isinstance(value, np.generic | np.ndarray):
            value = value.tolist()
        if isinstance(value, list | range):
            return tuple(value)
        if cls._can_be_off(name) and says_off(value):
            return field.default
        if get_origin(field.annotation) is Literal:
            choices = get_args(field.annotation)
            if simplify(value) not in choices:
                raise unknown(name, value, choices)
            return simplify(value)
        return value

    @classmethod
    def _can_be_off(cls, name: str) -> bool:
        """Tell whether ``off`` and ``null`` stand for the field's default."""
        return True

    @classmethod
    def _complete(cls, values: dict[str, Any]) -> dict[str, Any]:
        """Fill in what follows from other fields."""
        return values


def says_off(value: object) -> bool:
    """Tell whether a value is one of the ways to write “off”."""
    # YAML reads a bare off as false.
    if value is None or value is False:
        return True
    return isinstance(value, str) and simplify(value) in _OFF_WORDS


def spelled_fields(model: type[BaseModel], given: Mapping[Any, Any]) -> dict[str, Any]:
    """Return `given` under the names of the model's fields, or refuse a name that it lacks."""
    names = _names_by_spelling(model)
    values = {}
    for key, value in given.items():
        name = names.get(key) or names.get(simplify(key))
        if name is None:
            raise unknown("field", key, model.model_fields)
        if name in values:
            raise ThresholdError(f"The field {name!r} is given twice. Keep one.")
        values[name] = value
    return values


@cache
def _names_by_spelling(model: type[BaseModel]) -> dict[str, str]:
    names = {name: name for name in model.model_fields}
    return names | {simplify(name): name for name in names}


def explain(error: ValidationError, section: str = "", owner: str = "recipe") -> ThresholdError:
    """Return pydantic's first complaint as a sentence that names the field."""
    complaint = error.errors()[0]
    cause = complaint.get("ctx", {}).get("error")
    if not isinstance(cause, ThresholdError):
        wanted = complaint["msg"].replace("Input ", "")
        if complaint["type"] == "model_type":
            wanted = "should be a set of fields"
        cause = f"{wanted}, not {complaint['input']!r:.60}."

    path = [str(part) for part in (section, *complaint["loc"]) if part != ""]
    field = ".".join(part for part in path[:2] if part not in _UNION_BRANCHES)
    if field:
        return ThresholdError(f"In the {owner}'s {field}: {cause}")
    return ThresholdError(f"{owner.capitalize()}: {cause}")
