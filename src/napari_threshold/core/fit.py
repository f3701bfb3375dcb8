"""Thresholds, and what they make of a histogram."""

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise

import numpy as np

from .arrays import Array, Number
from .histogram import Histogram
from .levels import Levels
from .notes import Note


class Fit:
    """A method's thresholds, with the statistics of the classes that they make.

    Statistics are arrays with one value for each class, from dark to bright; NaN for an empty one.

    Attributes
    ----------
    method : str
        The method's name.
    thresholds : tuple of numbers
        Class k is ``thresholds[k - 1] < x <= thresholds[k]``.
    notes : tuple of Note
        Reasons to doubt the result.
    """

    def __init__(
        self,
        method: str,
        thresholds: tuple[Number, ...],
        notes: tuple[Note, ...],
        levels: Levels,
        curve: Callable[[], Array] | None = None,
    ) -> None:
        self.method, self.thresholds, self.notes = method, thresholds, notes
        self._levels, self._curve = levels, curve

    @property
    def histogram(self) -> Histogram:
        """The histogram that was thresholded."""
        return self._levels.histogram

    @cached_property
    def _classes(self) -> list[slice]:
        edges = [0, *map(self._levels.below, self.thresholds), len(self._levels)]
        return [slice(a, b) for a, b in pairwise(edges)]

    @cached_property
    def shares(self) -> Array:
        """The share of the pixels in each class."""
        return np.array([self._levels.counts[c].sum() / self._levels.total for c in self._classes])

    @cached_property
    def _statistics(self) -> Array:
        levels = self._levels
        table = np.full((len(self._classes), 4), np.nan)
        for row, part in zip(table, self._classes, strict=True):
            x, counts = levels.x[part], levels.counts[part]
            if len(x):
                mean = np.average(x, weights=counts)
                median = x[np.searchsorted(np.cumsum(counts), counts.sum() / 2)]
                variance = np.average((x - mean) ** 2, weights=counts)
                row[:] = mean, median, variance**0.5, np.average(abs(x - median), weights=counts)
        table *= levels.step
        table[:, :2] += levels.origin
        return table.T

    @property
    def means(self) -> Array:
        """The mean of each class."""
        return self._statistics[0, :]

    @property
    def medians(self) -> Array:
        """The median of each class."""
        return self._statistics[1, :]

    @property
    def stds(self) -> Array:
        """The standard deviation of each class."""
        return self._statistics[2, :]

    @property
    def mads(self) -> Array:
        """The mean absolute deviation of each class from its median."""
        return self._statistics[3, :]

    @cached_property
    def criterion(self) -> tuple[Array, Array] | None:
        """Candidate thresholds and the score of each, or None if the method scores none.

        Lower is better, and NaN marks a split that is not allowed. With more than two classes,
        the score is that of moving the nearest threshold there while the others stay.
        """
        if self._curve is None:
            return None
        scores = self._curve()
        return self._levels.tops[:-1], np.where(np.isfinite(scores), scores, np.nan)

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"criterion": self.criterion, "_curve": None}  # closures do not pickle

    def __repr__(self) -> str:
        values = ", ".join(f"{t:g}" for t in self.thresholds)
        return f"<Fit {self.method}: {values}; notes: {[note.code for note in self.notes]}>"
