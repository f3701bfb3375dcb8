"""What a global method returns, and the notes that several of them give."""

from collections.abc import Callable
from typing import NamedTuple

from ..core.arrays import Array, Number
from ..core.notes import Note

CUT_SHORT = Note(
    "search_cut_short",
    "The search stopped at its time budget, so a slightly better split may exist.",
    "Use fewer classes or fewer bins for a proven optimum.",
)


class MethodResult(NamedTuple):
    """A global method's thresholds.

    Attributes
    ----------
    thresholds : tuple of numbers
        From low to high, in the image's own intensities.
    curve : callable or None
        Returns the score of each cut, where lower is better. It is a function because only a
        plot needs it.
    notes : tuple of Note
        What the method itself found doubtful.
    """

    thresholds: tuple[Number, ...]
    curve: Callable[[], Array] | None = None
    notes: tuple[Note, ...] = ()

    def noting(self, *notes: Note) -> "MethodResult":
        """Return this result with `notes` before its own."""
        return self._replace(notes=(*notes, *self.notes))


def fallback(cause: str, used: str) -> Note:
    """Return the note that a method failed for `cause` and that another was `used`."""
    return Note("fallback", f"{cause}, so {used} was used instead.", "Choose another method.")
