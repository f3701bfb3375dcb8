"""What a global method returns, and the common ways to arrive at it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, Number
from ..core.levels import Levels
from ..core.notes import Note

CUT_SHORT = Note(
    "search_cut_short",
    "The search stopped at its time budget, so a slightly better split may exist.",
    "Use fewer classes or fewer bins for a proven optimum.",
)


class MethodResult(NamedTuple):
    """Thresholds, with a function that scores the cut after each level but the last."""

    thresholds: tuple[Number, ...]
    curve: Callable[[], Array] | None = None
    notes: tuple[Note, ...] = ()

    def noting(self, *notes: Note) -> "MethodResult":
        """Return this answer with more notes."""
        return self._replace(notes=(*notes, *self.notes))


def lowest(scores: Array, scale: float = 0) -> int:
    """Return the first index of the least score. Rounding noise does not decide ties.

    `scale` is the size of the terms that were summed, where they may have cancelled.
    """
    least = scores.min()
    return int(np.argmax(scores <= least + 1e-14 * (abs(least) + scale)))


def minimise(levels: Levels, scores: Array, scale: float = 0) -> MethodResult:
    """Return the cut with the least of `scores`."""
    return MethodResult((levels.cut(lowest(scores, scale)),), lambda: scores)


def fallback(cause: str, used: str) -> Note:
    """Return the note that a method failed for `cause` and that another was `used`."""
    return Note("fallback", f"{cause}, so {used} was used instead.", "Choose another method.")


def sides(terms: Array) -> tuple[Array, Array]:
    """Return the sums of `terms` up to each cut and beyond it, neither by subtraction."""
    return np.cumsum(terms[:-1]), np.cumsum(terms[:0:-1])[::-1]


def class_means(counts: Array, x: Array) -> tuple[Array, Array]:
    """Return the means of the lower and the upper class at each cut."""
    (lower, upper), (n_lower, n_upper) = sides(counts * x), sides(counts)
    return lower / n_lower, upper / n_upper
