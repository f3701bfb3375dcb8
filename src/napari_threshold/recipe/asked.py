"""What is asked of Auto: some fields of a recipe, for Auto to fill in the rest."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from ..core.notes import ThresholdError
from ..core.once import once
from ..image.canonical import CanonicalImage
from ..methods.declaration import METHODS
from ..steps.catalogue import SETTINGS
from ..steps.kinds import ThresholdEdit
from ..steps.settings import Setting
from .edits import in_unit, with_settings
from .model import spelled_fields
from .plan import all_steps
from .recipe import Recipe
from .sections import SECTIONS
from .unused import not_given_by_hand

_WORKED_OUT = ("kind", "channel")  # None leaves these to Auto, and turns any other field off
_METHOD = ("method", "params")


@dataclass(frozen=True)
class Asked:
    """The given `fields`, as plain data. Make one with `checked_asked`.

    A field that is given at its default is not left out: it turns off what Auto would turn on.
    """

    fields: Mapping[str, Any] = field(default_factory=dict)

    @once
    def recipe(self) -> Recipe:
        """The recipe of the given fields alone."""
        return Recipe(**self.fields)

    def filled_from(self, found: Recipe, image: CanonicalImage) -> Recipe:
        """Return the given fields, and each value of `found` that does not conflict with them."""
        if found.unit != self.recipe.unit:
            found = in_unit(found, image, self.recipe.unit)
        recipe = self._with_fields_of(found)
        for step in all_steps(found):
            if isinstance(step, ThresholdEdit) and METHODS[self.recipe.method].manual:
                continue  # it would move the very thresholds that were given
            own = [each for each in step.changed_settings() if each not in self._settings]
            recipe = _with_what_fits(recipe, {each: getattr(step, each.name) for each in own})
        return self.marked_in(recipe)

    def marked_in(self, recipe: Recipe) -> Recipe:
        """Return an equal recipe in which the given settings, and no others, count as a person's.

        They then get a note if they make no difference.
        """
        values: dict[Setting, object] = {}
        for setting in self._settings:
            values[setting] = getattr(getattr(recipe, setting.section), setting.name)
        return with_settings(not_given_by_hand(recipe), values)

    def repeats(self, earlier: "Asked", recipe: Recipe) -> bool:
        """Tell whether this asks for the `recipe` that Auto made when it was asked `earlier`.

        Naming the kind or the channel that Auto took anyway makes no difference.
        """
        taken = {name: getattr(recipe, name) for name in _WORKED_OUT}
        return {**taken, **self.fields} == {**taken, **earlier.fields}

    @once
    def _settings(self) -> list[Setting]:
        return [SETTINGS[name] for section in SECTIONS for name in self.fields.get(section, {})]

    def _with_fields_of(self, found: Recipe) -> Recipe:
        """Return the given recipe with the fields of `found` that lie in no section."""
        own = {}
        for name, value in found:
            if name not in (*self.fields, *SECTIONS):
                own[name] = value
        with suppress(ThresholdError):
            return self.recipe.replace(**own)
        return self.recipe.replace(**{name: own[name] for name in own if name not in _METHOD})


def _with_what_fits(recipe: Recipe, values: dict[Setting, object]) -> Recipe:
    """Set all the settings of one step, or else each one that the recipe does not refuse."""
    with suppress(ThresholdError):
        return with_settings(recipe, values)
    for setting, value in values.items():
        with suppress(ThresholdError):
            recipe = with_settings(recipe, {setting: value})
    return recipe


def checked_asked(auto: object) -> Asked:
    """Return what is asked by a kind, by some fields of a recipe, or by None; or refuse it."""
    if auto is None:
        return Asked()
    if isinstance(auto, str):
        auto = {"kind": auto}
    if not isinstance(auto, Mapping):
        raise ThresholdError(
            f"auto is {auto!r:.60}. Give a kind, such as 'spots', or a dict of a recipe's fields."
        )
    given = spelled_fields(Recipe, auto)
    if "params" in given and "method" not in given:
        raise ThresholdError("Auto chooses the method, so params need a method too. Name it.")

    values = Recipe(**given).model_dump(mode="json")
    fields = {}
    for name in values:  # in a fixed order
        if name not in given or (name in _WORKED_OUT and values[name] is None):
            continue
        fields[name] = values[name]
        if name in SECTIONS and isinstance(given[name], Mapping):
            named = spelled_fields(SECTIONS[name], given[name])
            fields[name] = {key: value for key, value in values[name].items() if key in named}
    if "method" in fields:  # Auto's parameters and classes are those of its own method
        fields["params"] = values["params"]
        fields["classes"] = values["classes"]
    return Asked(fields)
