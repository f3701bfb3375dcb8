"""A line through the histogram of one measurement."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, ValidationError

from ...core.notes import ThresholdError
from ...methods.config import MethodConfig, configure
from ...methods.declaration import find
from ..model import FrozenDict, Model, explain, spelled_fields


class Gate(Model):
    """Divides the objects of one structure into positive and negative.

    Attributes
    ----------
    structure, measure : str
        The structure, and the column of its table.
    method, params
        Any global method, or ``manual``, as in a recipe.
    foreground : {"bright", "dark"}
        Whether the positive objects are those above the line, or those up to it.
    """

    structure: str
    measure: str
    method: str = "otsu"
    params: Annotated[dict[str, Any], AfterValidator(FrozenDict)] = FrozenDict()
    foreground: Literal["bright", "dark"] = "bright"

    @classmethod
    def _can_be_off(cls, name: str) -> bool:
        return False

    @classmethod
    def _complete(cls, values: dict[str, Any]) -> dict[str, Any]:
        method = find(values.get("method", "otsu"))
        if method.local:
            raise ThresholdError(f"{method.name} is a local method. A gate needs a global one.")
        params = values.get("params") or {}
        if not isinstance(params, Mapping):
            raise ThresholdError(f"params should be a set of names and values, not {params!r}.")
        values["method"] = method.name
        values["params"] = method.check(params)
        if method.manual and len(values["params"]["values"]) != 1:
            raise ThresholdError("A gate has one line. Give one manual value.")
        return values

    @classmethod
    def of(cls, given: object) -> Self:
        """Return the gate for a set of fields, or refuse it by name."""
        if isinstance(given, cls):
            return given
        if not isinstance(given, Mapping):
            raise ThresholdError(f"It should be a set of fields, not {given!r:.60}.")
        fields = spelled_fields(cls, given)
        for needed in ("structure", "measure"):
            if needed not in fields:
                raise ThresholdError(f"It names no {needed}.")
        try:
            return cls(**fields)
        except ValidationError as error:
            raise explain(error, owner="gate") from None

    @property
    def config(self) -> MethodConfig:
        """What turns the histogram into the line."""
        return configure(self.method, self.params, foreground=self.foreground)
