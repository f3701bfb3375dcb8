"""One structure of an assay: its recipe or what Auto is told, and where it lies."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self

from ...core.notes import ThresholdError, unknown
from ...core.spelling import simplify
from ...steps.kinds import Measurement, ObjectFilter
from ..asked import Asked, checked_asked
from ..kind import Kind, checked_kind
from ..model import says_off, spelled_fields
from ..plan import plan_of
from ..recipe import Recipe

OWN_FIELDS = ("auto", "inside", "around", "reach")
_WITHOUT_THRESHOLD = ("unit", "stains", "white", "objects", "measure")


@dataclass(frozen=True, kw_only=True)
class Definition:
    """How one structure is found.

    Attributes
    ----------
    recipe : Recipe
        With ``auto``, it holds only what was given, until Auto fills in the rest.
    asked : Asked or None
        With `auto`, the fields that were given. The kind is among them.
    inside, around : str or None
        The structure within whose objects it lies, and the one from whose objects it is grown.
    reach : float or None
        How far it grows at most, in the recipe's unit.
    """

    recipe: Recipe
    asked: Asked | None = None
    inside: str | None = None
    around: str | None = None
    reach: float | None = None

    def __post_init__(self) -> None:
        if self.reach is not None and self.around is None:
            raise ThresholdError("reach says how far it grows, so it needs around: NAME.")
        if self.grown_by_distance:
            _check_no_threshold(self.recipe)

    def __hash__(self) -> int:
        return hash((self.recipe, self.inside, self.around, self.reach))

    @property
    def auto(self) -> Kind | None:
        """The kind for which Auto is to fill in what was not given."""
        if self.asked is None:
            return None
        return self.recipe.kind

    @property
    def grown_by_distance(self) -> bool:
        """Whether it is grown from its seeds without looking at any channel."""
        return self.around is not None and self.asked is None and self.recipe.channel is None

    @property
    def sets_seeds_aside(self) -> bool:
        """Whether it finds objects by itself, and drops some that would still compete as seeds."""
        filters = plan_of(self.recipe).steps_of(ObjectFilter)
        return self.around is None and any(step.sets_aside for step in filters)

    @property
    def depends_on(self) -> list[str]:
        """The structures that must be found first."""
        return [name for name in (self.inside, self.around) if name is not None]

    @classmethod
    def of(cls, given: object) -> Self:
        """Return the definition for a recipe or a set of fields, or refuse it by name."""
        if isinstance(given, cls):
            return given
        if isinstance(given, Recipe):
            return cls(recipe=given)
        if given is None:
            given = {}
        if not isinstance(given, Mapping):
            raise ThresholdError(f"It should be a set of fields or a Recipe, not {given!r:.60}.")

        own, others = _parted(given)
        asked = None
        if "auto" in own:
            asked = _asked(checked_kind(own["auto"]), others)
            recipe = asked.recipe
        else:
            recipe = Recipe(**others)
        return cls(
            recipe=recipe,
            asked=asked,
            inside=_checked_name(own, "inside"),
            around=_checked_name(own, "around"),
            reach=_checked_reach(own.get("reach")),
        )

    def filled_with(self, recipe: Recipe) -> Self:
        """Return the definition with this recipe, and nothing left to Auto."""
        return type(self)(recipe=recipe, inside=self.inside, around=self.around, reach=self.reach)

    def own_fields(self) -> dict[str, Any]:
        """Return those of `auto`, `inside`, `around` and `reach` that are set."""
        values = {name: getattr(self, name) for name in OWN_FIELDS}
        return {name: value for name, value in values.items() if value is not None}

    def stored_fields(self) -> dict[str, Any]:
        """Return what is saved: with `auto` what was given, and without it every value."""
        if self.asked is None:
            return self.own_fields() | self.recipe.model_dump(mode="json")
        given = {name: value for name, value in self.asked.fields.items() if name != "kind"}
        return self.own_fields() | given


def _parted(given: Mapping[Any, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return a structure's own fields that are not off, and those of its recipe."""
    known = [*OWN_FIELDS, *Recipe.model_fields]
    spellings = {simplify(name) for name in known}
    own = {}
    others = {}
    for key, value in given.items():
        name = simplify(key)
        if name not in spellings:
            raise unknown("field", key, known)
        if name not in OWN_FIELDS:
            others[key] = value
        elif not says_off(value):
            own[name] = value
    return own, spelled_fields(Recipe, others)


def _asked(kind: Kind, fields: dict[str, Any]) -> Asked:
    if Recipe(kind=fields.get("kind")).kind not in (None, kind):
        raise ThresholdError(f"auto is {kind}, but kind is {fields['kind']}. Leave out kind.")
    return checked_asked(fields | {"kind": kind})


def _checked_name(own: dict[str, Any], field: str) -> str | None:
    name = own.get(field)
    if name is None or isinstance(name, str):
        return name
    raise ThresholdError(f"{field} should name one structure, not {name!r:.60}.")


def _checked_reach(reach: object) -> float | None:
    if reach is None:
        return None
    if isinstance(reach, Real) and not isinstance(reach, bool) and 0 < float(reach) < math.inf:
        return float(reach)
    raise ThresholdError(f"reach should be a distance above 0, not {reach!r:.60}.")


def _check_no_threshold(recipe: Recipe) -> None:
    """Refuse settings that would be ignored, since no channel is looked at."""
    plain_recipe = Recipe()
    unused = [
        name
        for name, value in recipe
        if name not in _WITHOUT_THRESHOLD and value != getattr(plain_recipe, name)
    ]
    for step in plan_of(recipe).steps:
        if not isinstance(step, ObjectFilter | Measurement):
            unused.append(step.changed_settings()[0].path)
    if unused:
        raise ThresholdError(
            f"Without a channel it is grown by distance alone, so {unused[0]} would do nothing. "
            "Name its channel, which is 0 for an image that has only one."
        )
