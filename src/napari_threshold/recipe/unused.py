"""Settings that make no difference, because their step is off.

One that a person gave gets a note: they expect it to do something. One that is left over, from a
step that was on or from a saved file, does not. The two recipes are equal, so the difference is
kept where pydantic keeps it, in each section's `model_fields_set`.
"""

from typing import TYPE_CHECKING, TypeVar

from ..core.notes import Note
from ..steps.catalogue import STEPS
from ..steps.step import no_effect
from .sections import SECTIONS, given_in_vain

if TYPE_CHECKING:
    from .recipe import Recipe

R = TypeVar("R", bound="Recipe")


def not_given_by_hand(recipe: R) -> R:
    """Return an equal recipe whose unused settings count as left over."""
    sections = {}
    for name, section in SECTIONS.items():
        sections[name] = section.model_construct(set(), **dict(getattr(recipe, name)))
    return recipe.model_copy(update=sections)


def unused_setting_notes(recipe: "Recipe") -> tuple[Note, ...]:
    """Return a note for each setting that a person gave without turning its step on."""
    notes = []
    for section in SECTIONS:
        for setting in given_in_vain(getattr(recipe, section)):
            step = next(step for step in STEPS if setting in step.settings())
            switch = next(other for other in step.settings() if not other.detail)
            message = f"{setting.mention} is set, but does nothing."
            notes.append(no_effect(message, f"Set {switch.mention} too, or leave it out."))
    return tuple(notes)
