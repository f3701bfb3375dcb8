"""The notes on the picture, from a bounded sample of it."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from ...core.notes import Note
from ...image.sampling import SAMPLE_PIXELS, sampled
from ...recipe.kind import KIND_TITLES, Kind
from ..coverage import Coverage
from .expectations import EXPECTATIONS
from .shapes import shape_faults

if TYPE_CHECKING:
    from ..structure import Structure

_FIRM = 0.78  # the least agreement between a stricter and a laxer run
_CHECKED_WHOLE = 2 * SAMPLE_PIXELS  # a camera's frame: its tables then need no further run


def picture_notes(structure: "Structure") -> tuple[Note, ...]:
    """Return the doubts that the objects themselves raise; none if the recipe has no kind."""
    kind = structure.plan.kind
    if kind is None:
        return ()
    if math.prod(structure.image.shape) <= _CHECKED_WHOLE:
        return _notes_on(structure, kind)

    box = sampled(structure.image).box
    where = "In the part that was checked"
    if box.shape[1:] == structure.image.frame_shape:
        where = f"In frame {box.t.start}, which was checked for all"
    notes = _notes_on(structure.crop(box), kind)
    return tuple(replace(note, message=f"{where}: {note.message}") for note in notes)


def _notes_on(structure: "Structure", kind: Kind) -> tuple[Note, ...]:
    if len(structure.objects) == 0:  # the notes on the histogram speak of empty fields
        return ()
    found = (_fragile(structure, kind), _odd_shapes(structure, kind))
    return tuple(note for note in found if note is not None)


def _fragile(structure: "Structure", kind: Kind) -> Note | None:
    if not structure.has_nearby_settings:
        return None
    if EXPECTATIONS[kind].counted:
        agreement = structure.firmness.same_objects
        what = "objects"
        remedy = "Look at the objects that the table marks as doubtful."
    else:
        agreement = structure.firmness.same_area
        what = "area"
        remedy = "Look at the outlines, and compare images only under one recipe."
    if agreement >= _FIRM:
        return None
    message = f"Slightly stricter and laxer settings share only {agreement:.0%} of the {what}."
    return Note("fragile", message, remedy)


def _odd_shapes(structure: "Structure", kind: Kind) -> Note | None:
    covered = sum(structure.coverage.values(), Coverage())
    faults = shape_faults(structure.objects, covered.share, EXPECTATIONS[kind])
    if not faults:
        return None
    return Note(
        "odd_shapes",
        f"For {KIND_TITLES[kind]}, the objects are {', and '.join(faults)}.",
        "Look at the outlines. If they are wrong, tell Auto the kind, polarity or size.",
    )
