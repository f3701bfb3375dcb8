"""The sections of a recipe. Their fields are those that the steps declare."""

from functools import lru_cache
from typing import TYPE_CHECKING, Any, Self

from pydantic import ValidationError, create_model

from ..steps.catalogue import STEPS
from ..steps.settings import Setting
from ..steps.step import Step
from .model import Model, explain, spelled_fields


class Section(Model):
    """The settings of several steps, side by side. The module `unused` explains the rest."""

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    def replace(self, **changes: Any) -> Self:
        """Return a copy with other values."""
        changes = spelled_fields(type(self), changes)
        try:
            changed = self.model_validate(dict(self) | changes)
        except ValidationError as error:
            raise explain(error, type(self).__name__.removesuffix("Section").lower()) from None
        given = set(changes) | {setting.name for setting in given_in_vain(self)}
        return self.model_construct(given, **dict(changed))


@lru_cache(maxsize=256)  # the dock asks again for every control that it draws
def steps_in(section: Section) -> tuple[Step, ...]:
    """Return the steps whose settings `section` holds, whether they are on or off."""
    values = vars(section)
    steps = []
    for step in STEPS:
        if step.model_fields.keys() <= values.keys():
            steps.append(step.model_construct(**{name: values[name] for name in step.model_fields}))
    return tuple(steps)


def left_over(section: Section) -> list[Setting]:
    """Return the settings that are not at their default, yet make no difference."""
    return [
        setting
        for step in steps_in(section)
        for setting in step.changed_settings()
        if not step.uses(setting)
    ]


def given_in_vain(section: Section) -> list[Setting]:
    """Return the settings that a person gave, and that make no difference."""
    if not section.model_fields_set:
        return []
    return [setting for setting in left_over(section) if setting.name in section.model_fields_set]


def _section(name: str, doc: str) -> type[Section]:
    fields: dict[str, Any] = {}
    for step in STEPS:
        if step.section == name:
            for field_name, field in step.model_fields.items():
                fields[field_name] = (field.annotation, field)
    return create_model(
        f"{name.capitalize()}Section", __base__=Section, __doc__=doc, __module__=__name__, **fields
    )


if TYPE_CHECKING:
    RegionSection = Section
    PrepareSection = Section
    AdjustSection = Section
    ObjectsSection = Section
    MeasureSection = Section
else:
    RegionSection = _section("region", "Which pixels take part.")
    PrepareSection = _section("prepare", "What is done to the channel before it is thresholded.")
    AdjustSection = _section("adjust", "Corrections to the threshold and the mask.")
    ObjectsSection = _section(
        "objects", "How the mask becomes objects. Sizes are areas or volumes."
    )
    MeasureSection = _section("measure", "Further columns of the table, which take more time.")

SECTIONS: dict[str, type[Section]] = {
    "region": RegionSection,
    "prepare": PrepareSection,
    "adjust": AdjustSection,
    "objects": ObjectsSection,
    "measure": MeasureSection,
}
