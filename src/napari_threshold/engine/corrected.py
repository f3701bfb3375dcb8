"""A structure whose objects a person has corrected."""

from collections import Counter
from dataclasses import dataclass, fields, replace
from functools import partial

import numpy as np

from ..core.arrays import AnyArray, Array
from ..core.blocks import compute
from ..core.notes import Note
from ..core.once import once
from ..image.boxes import Box
from ..objects.corrected_objects import CorrectedObjects
from ..objects.correction import Correction
from ..objects.placing import Owners
from ..recipe.recipe import Recipe
from ..steps.kinds import Measurement
from .groups import Group
from .structure import Structure
from .summary import marked_by_row

# Columns of the summary. In an assay, one that ends in "_count" would stand for a structure.
_CORRECTED = "objects_corrected"
_DELETED = "objects_deleted"


@dataclass(frozen=True, eq=False, kw_only=True)
class CorrectedStructure(Structure):
    """Has the thresholds of `base`, and its objects after the `correction`.

    Attributes
    ----------
    owners : Owners or None
        Its seeds or parents.
    """

    base: Structure
    correction: Correction
    owners: Owners | None = None

    @classmethod
    def of(
        cls, base: Structure, correction: Correction, owners: Owners | None
    ) -> "CorrectedStructure":
        """Return `base` after a correction, or refuse one that was made on another image."""
        correction.check_fits(base.image.shape)
        shared = {each.name: getattr(base, each.name) for each in fields(Structure)}
        return cls(**shared, base=base, correction=correction, owners=owners)

    def is_made_from(self, base: Structure, correction: Correction, owners: Owners | None) -> bool:
        """Tell whether `of` would give the same again."""
        return self.base is base and self.correction is correction and self.owners == owners

    @property
    def uncorrected(self) -> Structure:
        """The structure as its recipe found it."""
        return self.base

    @once
    def _objects(self) -> CorrectedObjects:
        return self.correction.applied_to(self.base.objects, self.owners)

    @property
    def objects(self) -> CorrectedObjects:
        """The objects, after every step and the correction."""
        return self._objects

    @once
    def mask(self) -> AnyArray:
        """The pixels of the corrected objects."""
        return np.asarray(self.objects.labels != 0)

    @property
    def has_nearby_settings(self) -> bool:
        """Never: other settings would not repeat what a person decided."""
        return False

    @once
    def measured(self) -> dict[Measurement, dict[str, Array]]:
        """The columns of each measurement that the recipe asks for."""
        measured = {}
        for step in self.plan.steps_of(Measurement):
            measure = partial(step.columns, context=self.measure_context)
            if step.reads_own_pixels_only:
                measured[step] = self.objects.remeasured(self.base.measured[step], step, measure)
            else:
                measured[step] = measure(self.objects)
        return measured

    @property
    def flags(self) -> dict[str, Array]:
        """Whether each object is ``doubtful``, if that is known, and whether ``corrected``."""
        objects = self.objects
        flags = {}
        if self.base.has_nearby_settings:
            doubtful = objects.carried_over(self.base.firmness.doubtful)
            flags["doubtful"] = doubtful | objects.is_trimmed
        elif objects.is_trimmed.any():
            flags["doubtful"] = objects.is_trimmed
        flags["corrected"] = objects.is_drawn
        return flags

    @property
    def correction_figures(self) -> dict[str, Array]:
        """For each frame, how many objects were changed or added by hand, and how many deleted."""
        frame_count = self.image.frame_count
        corrected_frames = self.objects.placement.drawn.frames
        return {
            _CORRECTED: np.bincount(corrected_frames, minlength=frame_count),
            _DELETED: np.bincount(self.correction.deleted.frames, minlength=frame_count),
        }

    @once
    def _corrections_by_row(self) -> dict[str, Counter[Group]]:
        scope = self.plan.scope
        regions = None
        if self.channel.regions is not None:
            regions = self.image.regions
        shape = self.image.shape
        return {
            _CORRECTED: marked_by_row(self.objects.placement.drawn, shape, scope, regions),
            _DELETED: marked_by_row(self.correction.deleted, shape, scope, regions),
        }

    def corrections_in(self, group: Group) -> dict[str, int]:
        """Return how many objects of one row of the summary were corrected, and deleted."""
        return {name: counts[group] for name, counts in self._corrections_by_row.items()}

    # Notes: those on the found objects that still hold. The picture is not checked again.

    @property
    def notes_read_pixels(self) -> bool:
        """Always, since the correction has to be laid over the objects."""
        return True

    @once
    def image_notes(self) -> tuple[Note, ...]:
        """The notes that come from the image and the steps."""
        return self.base.image_notes

    @once
    def picture_notes(self) -> tuple[Note, ...]:
        """The doubts that the found objects raised."""
        notes = self.base.picture_notes
        return tuple(replace(each, message=f"Before correcting: {each.message}") for each in notes)

    @once
    def origin_notes(self) -> tuple[Note, ...]:
        """The doubts about given or grown objects, and about how the correction fits them."""
        placement = self.objects.placement
        notes = _overlap_notes(len(placement.trimmed)) + _hidden_notes(len(placement.hidden))
        if self.origin is None:
            return notes
        return self.origin.notes(self.objects) + notes

    @once
    def removal_notes(self) -> dict[Group, tuple[Note, ...]]:
        """For each frame that is still empty, the note that a step removed all, if due."""
        notes = dict(self.base.removal_notes)
        for frame in np.flatnonzero(self.objects.counts_by_frame).tolist():
            notes[Group(frame)] = ()
        return notes

    # Related structures

    def redecided(self, recipe: Recipe) -> Structure:
        """Return the structure of a recipe that prepares and surveys the image in the same way."""
        return corrected(self.base.redecided(recipe), self.correction, self.owners)

    def crop(self, box: Box) -> Structure:
        """Return a box of one frame, in memory, with the corrections that lie in it."""
        correction = self.correction
        if self.owners is not None:  # they tell which drawn objects count
            correction = replace(correction, drawn=self.objects.placement.drawn.marks)
        return corrected(self.base.crop(box), correction.cropped(box))


def corrected(
    structure: Structure, correction: Correction | None, owners: Owners | None = None
) -> Structure:
    """Return the structure after a correction, if there is one."""
    if correction is None:
        return structure
    return CorrectedStructure.of(structure, correction, owners)


def correction_giving(labels: Array, structure: Structure) -> Correction | None:
    """Return the whole correction of a structure whose objects were edited into TZYX `labels`."""
    return correction_after(
        Correction.between(compute(structure.objects.labels), labels), structure
    )


def correction_after(edit: Correction | None, structure: Structure) -> Correction | None:
    """Return the whole correction of a structure after an `edit` of its objects as they are."""
    if not isinstance(structure, CorrectedStructure):
        return edit
    if edit is None:
        return structure.correction
    followed = structure.correction.followed_by(edit, structure.objects)
    if not _meets_carried_correction(edit, structure):
        return followed

    # There, which found objects make way is a judgement, and the edit may have tipped it.
    wanted = np.array(compute(structure.objects.labels), np.int64)
    wanted.flat[edit.erased.positions] = 0
    wanted.flat[edit.drawn.positions] = edit.drawn.labels
    if np.array_equal(corrected(structure.base, followed, structure.owners).objects.labels, wanted):
        return followed
    return Correction.between(compute(structure.base.objects.labels), wanted)


def _meets_carried_correction(edit: Correction, structure: CorrectedStructure) -> bool:
    """Tell whether an edit touches a correction that was made under other settings."""
    placement = structure.objects.placement
    if not placement.is_carried_over:
        return False
    edited = np.concatenate([edit.erased.positions, edit.drawn.positions])
    earlier = np.concatenate([placement.cleared, structure.correction.erased.positions])
    return bool(np.isin(edited, earlier).any())


def _overlap_notes(count: int) -> tuple[Note, ...]:
    if count == 0:
        return ()
    subject = f"{count:,} objects lie"
    if count == 1:
        subject = "1 object lies"
    note = Note(
        "overlaps_correction",
        f"{subject} partly where others were corrected, and lost those pixels.",
        "Look at the objects that the table marks as doubtful.",
    )
    return (note,)


def _hidden_notes(count: int) -> tuple[Note, ...]:
    if count == 0:
        return ()
    subject = f"{count:,} objects that were drawn by hand are"
    if count == 1:
        subject = "1 object that was drawn by hand is"
    note = Note(
        "parent_deleted",
        f"{subject} left out, because the parent or seed there was deleted.",
        "To count what was drawn there, undo that deletion or add the parent or seed again.",
    )
    return (note,)
