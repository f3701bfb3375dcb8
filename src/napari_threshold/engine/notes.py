"""The notes that come from the image and the steps, rather than from a histogram."""

import operator
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..core.histogram import Histogram
from ..core.notes import Note
from ..image.canonical import CanonicalImage
from ..image.channels import pick_channel
from ..image.grid import Grid
from ..image.pixels import Channel, Pixels
from ..methods import trust
from ..recipe.plan import Plan
from ..steps.kinds import RegionRule
from ..steps.step import Step
from .groups import Group


def general_notes(
    plan: Plan, image: CanonicalImage, channel: Channel, histograms: Mapping[Group, Histogram]
) -> tuple[Note, ...]:
    """Return the notes that hold for the whole image."""
    notes = [*image.notes, *channel.notes]
    excluded_on_purpose = image.regions is not None or plan.steps_of(RegionRule)
    if histograms and not excluded_on_purpose:
        if plan.counts_peaks:
            counted = _usable_pixels(plan, image)
        else:
            counted = sum(int(histogram.counts.sum()) for histogram in histograms.values())
        notes += trust.excluded(
            channel.values.size - counted, "NaN, infinite, masked or transparent"
        )
    notes += plan.notes
    for step in plan.steps:
        notes += step.notes(image, plan.grid(image))
    return tuple(dict.fromkeys(notes))  # two steps may share a doubt


def _usable_pixels(plan: Plan, image: CanonicalImage) -> int:
    """Count the pixels that take part, which a histogram of peaks does not tell."""
    raw = pick_channel(image, plan.channel)
    if raw.valid is None and raw.values.dtype.kind != "f":
        return int(raw.values.size)
    return int(raw.reduce(_usable_in_block, operator.add))


def _usable_in_block(pixels: Pixels) -> int:
    usable = pixels.usable()
    if usable is None:
        return pixels.values.size
    return int(np.count_nonzero(usable))


def removed_all_note(step: Step, grid: Grid) -> Note:
    """Return the note that `step` left nothing of what the threshold selected."""
    switches = [setting.mention for setting in step.changed_settings() if not setting.detail]
    return Note(
        "all_removed",
        f"The threshold selected something, but {' or '.join(switches)} removed all of it.",
        step.remedy_for_removing_all(grid),
    )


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
