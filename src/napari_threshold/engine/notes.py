"""The notes that come from a recipe and its steps, rather than from a histogram."""

from collections.abc import Mapping
from dataclasses import replace

from ..core.notes import Note
from ..image.grid import Grid
from ..recipe.recipe import Recipe
from ..recipe.sections import SECTIONS, given_in_vain
from ..steps.catalogue import STEPS
from ..steps.settings import Setting
from ..steps.step import Step, no_effect
from .groups import Group


def unused_setting_notes(recipe: Recipe) -> tuple[Note, ...]:
    """Return a note for each setting that a person gave without turning its step on."""
    notes = []
    for section in SECTIONS:
        for setting in given_in_vain(getattr(recipe, section)):
            step = next(step for step in STEPS if setting in step.settings())
            switch = next(other for other in step.settings() if not other.detail)
            message = f"{_named(setting)} is set, but does nothing."
            notes.append(no_effect(message, f"Set {_named(switch)} too, or leave it out."))
    return tuple(notes)


def removed_all_note(step: Step, grid: Grid) -> Note:
    """Return the note that `step` left nothing of what the threshold selected."""
    switches = [_named(setting) for setting in step.changed_settings() if not setting.detail]
    return Note(
        "all_removed",
        f"The threshold selected something, but {' or '.join(switches)} removed all of it.",
        step.remedy_for_removing_all(grid),
    )


def _named(setting: Setting) -> str:
    return f"“{setting.title}” ({setting.name})"


def one_of_each_kind(by_group: Mapping[Group, tuple[Note, ...]]) -> tuple[Note, ...]:
    """Return one note of each code, which says where it applies if there are several groups."""
    first_of_code: dict[str, Note] = {}
    groups_of_code: dict[str, list[Group]] = {}
    for group, notes in by_group.items():
        for note in notes:
            first_of_code.setdefault(note.code, note)
            groups_of_code.setdefault(note.code, []).append(group)
    if len(by_group) == 1:
        return tuple(first_of_code.values())

    placed = []
    for code, note in first_of_code.items():
        first_group, *other_groups = groups_of_code[code]
        where = f"In {first_group}"
        if other_groups:
            where += f" and {len(other_groups)} more of {len(by_group)}"
        placed.append(replace(note, message=f"{where}: {note.message}"))
    return tuple(placed)
