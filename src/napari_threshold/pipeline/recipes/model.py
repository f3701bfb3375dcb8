"""The base of a recipe and its sections: immutable, lenient with spelling, strict with meaning."""

from collections.abc import Mapping
from typing import Any, Literal, NoReturn, Self, get_args, get_origin

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from ...core.notes import ThresholdError, unknown
from ...methods.declaration import simplify

_KINDS = ("int", "str")  # pydantic names the branch of a union after the field


class Frozen(dict[str, Any]):
    """A dict that cannot be changed."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("A recipe cannot be changed. Use recipe.replace(...) for a new one.")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Frozen, (dict(self),)


class Model(BaseModel):
    """Fields whose names and choices may be in any letter case."""

    model_config = ConfigDict(frozen=True, strict=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _tidy(cls, given: Any) -> Any:
        if given is None:  # a section with nothing under it
            return {}
        if not isinstance(given, Mapping):
            return given
        names = {simplify(name): name for name in cls.model_fields}
        values: dict[str, Any] = {}
        for key, value in given.items():
            if (name := names.get(simplify(key))) is None:
                raise unknown("field", key, cls.model_fields)
            if name in values:
                raise ThresholdError(f"The field {name!r} is given twice. Keep one.")
            value = value.tolist() if isinstance(value, np.generic | np.ndarray) else value
            if get_origin(kind := cls.model_fields[name].annotation) is Literal:
                value = "none" if value is False else simplify(value)
                if value not in get_args(kind):
                    raise unknown(name, given[key], get_args(kind))
            values[name] = tuple(value) if isinstance(value, list | range) else value
        return cls._complete(values)

    @classmethod
    def _complete(cls, values: dict[str, Any]) -> dict[str, Any]:
        """Fill in what follows from other fields."""
        return values

    def replace(self, **changes: Any) -> Self:
        """Return a copy with other values. A section's dict changes only the fields it names."""
        return type(self)(**self._merged(changes))

    def _merged(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        values = dict(self)
        names = {simplify(name): name for name in values}
        for key, value in changes.items():
            old = values.get(name := names.get(simplify(key), key))
            section = isinstance(old, Model) and isinstance(value, Mapping)
            values[name] = old._merged(value) if isinstance(old, Model) and section else value
        return values


def explain(error: ValidationError) -> ThresholdError:
    """Return pydantic's first complaint as a sentence that names the field."""
    first = error.errors()[0]
    field = ".".join(str(part) for part in first["loc"][:2] if part not in _KINDS)
    cause = first.get("ctx", {}).get("error")
    if not isinstance(cause, ThresholdError):
        wanted = "should be a set of fields" if first["type"] == "model_type" else first["msg"]
        cause = f"{wanted.replace('Input ', '')}, not {first['input']!r:.60}."
    return ThresholdError(f"In the recipe's {field}: {cause}" if field else f"Recipe: {cause}")
