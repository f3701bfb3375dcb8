"""The engine's notes as the dock shows them: a short line, the whole note, and its remedies."""

from collections.abc import Iterable

from ....core.notes import Note
from ....steps.catalogue import SETTINGS
from ..controls import Notice
from ..session import Session
from .remedies import remedies_for, setting_for

# Each line must hold for every note of its code. A code without one shows its message.
_LINES = {
    "flat": "All pixels are equal.",
    "one_population": "The field may be blank.",
    "noise": "Noise may pass for objects.",
    "unstable": "The threshold lies in no valley.",
    "outliers": "Only extreme pixels pass.",
    "one_class": "The threshold is out of range.",
    "saturated": "Some pixels are saturated.",
    "padding": "Zeros look like padding.",
    "bounded": "A bound set the threshold.",
    "sliver": "One class is nearly empty.",
    "fallback": "The method failed.",
    "search_cut_short": "The search was cut short.",
    "coarsened": "Counted in only 256 bins.",
    "taken_for_8_bit": "Taken for an 8-bit image.",
    "negative": "Some intensities are negative.",
    "excluded": "Some pixels take no part.",
    "no_threshold": "A part has no threshold, and is left empty.",
    "assumed_axes": "The sliders' meaning is a guess.",
    "relabelled_unit": "The unit was renamed, not converted.",
    "assumed_z_step": "The Z step is a guess.",
    "assumed_pixel_size": "Pixels were taken to be square.",
    "ignored_pixel_size": "The file's pixel size was ignored.",
    "channel_number": "The channel's number is ambiguous.",
    "missing_tiles": "Some tiles are missing.",
    "colour_channels": "Each colour is a channel.",
    "vertical_section": "This is a vertical section.",
    "ignored_time_step": "The time step is not known.",
    "ignored_metadata": "Some of the file's metadata was not used.",
    "ignored_intensity_calibration": "Intensities differ from those in Fiji.",
    "no_effect": "A setting does nothing.",
    "all_removed": "A setting removed every object.",
    "first_channel": "The first channel was taken.",
    "no_colour": "A grey image has no stains.",
    "stains_not_fitted": "The stains were not fitted.",
    "fragile": "Small changes alter the result.",
    "odd_shapes": "The shapes look unusual.",
    "coloured_channel": "A channel's file is a colour picture.",
    "mask_as_labels": "One label has several pieces.",
    "no_parent": "There is nothing to look inside.",
    "outside_parent": "Some objects lie in no parent.",
    "not_grown": "Many objects did not grow.",
    "split_in_chunks": "Large clumps may be cut differently.",
}
_LINES_ON_PEAKS = {
    "flat": "There is no peak.",
    "one_population": "All peaks may be noise, or all spots.",
    "one_class": "No peak passes the threshold.",
}


def note_notices(session: Session, notes: Iterable[Note]) -> list[Notice]:
    """Return a notice for each note on the open structure."""
    lines = _LINES
    if session.recipe.prepare.peaks:
        lines = _LINES | _LINES_ON_PEAKS
    notices = []
    for note in notes:
        remedies = remedies_for(session, note)
        notice = Notice(
            key=f"note.{note.code}",
            line=lines.get(note.code, note.message),
            detail=_in_full(note),
            remedy=next(iter(remedies), None),
            other_remedies=tuple(remedies[1:]),
            setting=setting_for(session, note),
        )
        notices.append(notice)
    return notices


def gate_notices(notes: Iterable[Note]) -> list[Notice]:
    """Return a notice for each note on a gate. No setting of a structure mends one."""
    return [
        Notice(key=f"gate_note.{note.code}", line=note.message, detail=_in_full(note))
        for note in notes
    ]


def _in_full(note: Note) -> str:
    """Return the cause and the remedy, without the names that only a script needs."""
    text = f"{note.message}\n{note.remedy}"
    for setting in SETTINGS.values():
        text = text.replace(setting.mention, f"“{setting.title}”")
    return text
