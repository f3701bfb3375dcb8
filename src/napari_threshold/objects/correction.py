"""What a person changed in a structure's objects, apart from the settings that found them."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array
from ..core.notes import ThresholdError
from ..core.once import once
from ..image.boxes import Box
from .corrected_objects import CorrectedObjects
from .marks import MarkedObjects, Marks, count_pairs
from .objects import Objects
from .placing import Owners, place

__all__ = ["Correction", "Marks"]

_FEW_NUMBERS = 8  # up to here, a comparison for each is quicker than a look-up


@dataclass(frozen=True, eq=False)
class Correction:
    """The objects that were taken away, and those that were put in their place or added.

    It names places, not rows, so it still applies after a change of the settings.

    Attributes
    ----------
    shape : tuple of int
        That of the TZYX labels.
    erased : Marks
        The found objects that were deleted or changed, as they were found.
    drawn : Marks
        The objects that were changed or added, as they are now.
    """

    shape: tuple[int, ...]
    erased: Marks
    drawn: Marks

    @classmethod
    def between(cls, found: Array, labels: Array) -> "Correction | None":
        """Return what turns the `found` TZYX labels into `labels`; None if they are the same."""
        _check_shape(labels.shape, found.shape)
        changed = np.flatnonzero(found != labels)
        if len(changed) == 0:
            return None
        frame_size = found[0].size
        frames = changed // frame_size
        in_frames = []
        for frame in np.unique(frames).tolist():
            here = changed[frames == frame]
            touched = {*np.unique(found.flat[here]).tolist()}
            touched |= {*np.unique(labels.flat[here]).tolist()}
            in_frames.append(_positions_of(touched, found[frame]) + frame * frame_size)
        erased = np.concatenate(in_frames)
        drawn = np.union1d(erased, changed)
        drawn = drawn[labels.flat[drawn] != 0]
        return cls(found.shape, Marks(erased, found.flat[erased]), Marks(drawn, labels.flat[drawn]))

    @once
    def erased_objects(self) -> MarkedObjects:
        """The `erased` pixels, by object."""
        return MarkedObjects(self.erased, self.shape)

    @once
    def drawn_objects(self) -> MarkedObjects:
        """The `drawn` pixels, by object."""
        return MarkedObjects(self.drawn, self.shape)

    @once
    def deleted(self) -> MarkedObjects:
        """The erased objects that nothing took the place of."""
        erased = self.erased_objects
        drawn = self.drawn_objects
        drawn_rows = drawn.rows_at(self.erased.positions)
        covered = drawn_rows >= 0
        replaced = 2 * erased.count(covered) > erased.sizes
        for row, drawn_row, shared in count_pairs(erased.rows[covered], drawn_rows[covered]):
            if 2 * shared > drawn.sizes[drawn_row]:
                replaced[row] = True
        return MarkedObjects(erased.only(~replaced), self.shape)

    @property
    def highest_number(self) -> int:
        """The highest label that it mentions."""
        return max(int(marks.labels.max(initial=0)) for marks in (self.erased, self.drawn))

    def check_fits(self, shape: tuple[int, ...]) -> None:
        """Refuse an image of another TZYX shape, and labels that no table can hold."""
        _check_shape(self.shape, shape)
        highest = np.iinfo(np.int64).max
        if self.drawn.labels.min(initial=0) < 0 or self.highest_number > highest:
            raise ThresholdError(f"Labels must be whole numbers from 0 to {highest:,}.")

    def applied_to(self, found: Objects, owners: Owners | None = None) -> CorrectedObjects:
        """Return the objects with this correction. See `place` for others than it was made on."""
        self.check_fits(found.image.shape)
        placement = place(self.erased_objects, self.drawn_objects, found, owners)
        return CorrectedObjects(found, placement, self.deleted)

    def cropped(self, box: Box) -> "Correction":
        """Return the correction of a box of the image."""
        erased = self.erased.cropped(self.shape, box)
        return Correction(box.shape, erased, self.drawn.cropped(self.shape, box))

    def followed_by(self, edit: "Correction", objects: CorrectedObjects) -> "Correction | None":
        """Return this correction with an `edit` of the `objects` that it gave.

        What the edit restores is no longer corrected, and None is returned if that is everything.
        Unlike a new comparison with the found objects, this keeps what has no effect on those.
        """
        shown = objects.placement.drawn
        was_drawn = shown.rows_at(edit.erased.positions) >= 0
        newly_erased = MarkedObjects(edit.erased.where(~was_drawn), self.shape)
        erased = _together(newly_erased, self.erased_objects, self.shape)

        is_redrawn = np.zeros(len(shown), bool)
        is_redrawn[shown.rows_at(edit.erased.positions[was_drawn])] = True
        drawn = MarkedObjects(shown.only(~is_redrawn).joined(edit.drawn), self.shape)

        is_restored = np.zeros(len(erased), bool)
        is_as_found = np.zeros(len(drawn), bool)
        erased_rows = {name: row for row, name in enumerate(erased.names)}
        drawn_rows = {name: row for row, name in enumerate(drawn.names)}
        edited = edit.drawn_objects
        for name, size, pixels in zip(edited.names, edited.sizes, edited.pixels, strict=True):
            row = erased_rows.get(name)
            if row is None or erased.sizes[row] != size:
                continue
            if np.all(erased.rows_at(pixels) == row):
                is_restored[row] = True
                is_as_found[drawn_rows[name]] = True

        hidden = objects.placement.hidden
        is_free = hidden.count(drawn.rows_at(hidden.marks.positions) >= 0) == 0
        if is_restored.all() and is_as_found.all() and not is_free.any():
            return None
        marks = drawn.only(~is_as_found)
        if is_free.any():
            still_hidden = MarkedObjects(hidden.only(is_free), self.shape)
            marks = _together(MarkedObjects(marks, self.shape), still_hidden, self.shape).marks
        return Correction(self.shape, erased.only(~is_restored), marks)


def _together(first: MarkedObjects, second: MarkedObjects, shape: tuple[int, ...]) -> MarkedObjects:
    """Return the objects of both. Of two with one number, the second gets a new one."""
    taken = set(first.names)
    clashes = np.array([name in taken for name in second.names], bool)
    highest = max(first.numbers.max(initial=0), second.numbers.max(initial=0))
    numbers = np.where(clashes, highest + np.cumsum(clashes), second.numbers)
    return MarkedObjects(first.marks.joined(second.renumbered(numbers)), shape)


def _positions_of(numbers: set[int], frame: Array) -> Array:
    """Return the flat positions of the objects with these numbers, which a frame may lack."""
    highest = 1
    if frame.dtype != bool:
        highest = np.iinfo(frame.dtype).max
    wanted = [number for number in numbers if 0 < number <= highest]
    if len(wanted) > _FEW_NUMBERS:
        return np.flatnonzero(np.isin(frame, np.array(wanted, frame.dtype)))
    is_wanted = np.zeros(frame.shape, bool)
    for number in wanted:
        is_wanted |= frame == number
    return np.flatnonzero(is_wanted)


def _check_shape(corrected: tuple[int, ...], found: tuple[int, ...]) -> None:
    if tuple(corrected) != tuple(found):
        raise ThresholdError(
            f"The corrections are for an image of {_in_words(corrected)}, but this one has "
            f"{_in_words(found)}."
        )


def _in_words(shape: tuple[int, ...]) -> str:
    frames, depth, height, width = shape
    words = f"{width} × {height} pixels"
    if depth > 1:
        words += f" in {depth} planes"
    if frames > 1:
        words += f" at {frames} time points"
    return words
