"""Thresholds, and what they make of a histogram."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from .arrays import Array, Number
from .histogram import Histogram
from .levels import Levels
from .notes import Note


@dataclass(frozen=True)
class _ClassStatistics:
    """The statistics of one class, in the image's intensities. An empty class has none."""

    mean: float = np.nan
    median: float = np.nan
    std: float = np.nan
    mad: float = np.nan


def _describe_class(levels: Levels, members: slice) -> _ClassStatistics:
    x = levels.x[members]
    counts = levels.counts[members]
    if len(x) == 0:
        return _ClassStatistics()
    mean = np.average(x, weights=counts)
    median = x[np.searchsorted(np.cumsum(counts), counts.sum() / 2)]
    variance = np.average((x - mean) ** 2, weights=counts)
    mad = np.average(abs(x - median), weights=counts)
    return _ClassStatistics(
        mean=mean * levels.step + levels.origin,
        median=median * levels.step + levels.origin,
        std=variance**0.5 * levels.step,
        mad=mad * levels.step,
    )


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
        self.method = method
        self.thresholds = thresholds
        self.notes = notes
        self._levels = levels
        self._curve = curve  # computes the score of each cut, if the method has one

    @property
    def histogram(self) -> Histogram:
        """The histogram that was thresholded."""
        return self._levels.histogram

    @cached_property
    def _classes(self) -> list[slice]:
        """The levels that each class holds."""
        cuts = [self._levels.below(threshold) for threshold in self.thresholds]
        edges = [0, *cuts, len(self._levels)]
        return [slice(start, stop) for start, stop in pairwise(edges)]

    @cached_property
    def shares(self) -> Array:
        """The share of the pixels in each class."""
        levels = self._levels
        return np.array([levels.counts[members].sum() / levels.total for members in self._classes])

    @cached_property
    def _class_statistics(self) -> list[_ClassStatistics]:
        return [_describe_class(self._levels, members) for members in self._classes]

    @property
    def means(self) -> Array:
        """The mean of each class."""
        return np.array([statistics.mean for statistics in self._class_statistics])

    @property
    def medians(self) -> Array:
        """The median of each class."""
        return np.array([statistics.median for statistics in self._class_statistics])

    @property
    def stds(self) -> Array:
        """The standard deviation of each class."""
        return np.array([statistics.std for statistics in self._class_statistics])

    @property
    def mads(self) -> Array:
        """The mean absolute deviation of each class from its median."""
        return np.array([statistics.mad for statistics in self._class_statistics])

    @cached_property
    def criterion(self) -> tuple[Array, Array] | None:
        """Candidate thresholds and the score of each, or None if the method scores none.

        Lower is better, and NaN marks a split that is not allowed. With more than two classes,
        the score is that of moving the nearest threshold there while the others stay.
        """
        if self._curve is None:
            return None
        candidates = self._levels.tops[:-1]  # a cut after the last level would split nothing
        scores = self._curve()
        return candidates, np.where(np.isfinite(scores), scores, np.nan)

    def __getstate__(self) -> dict[str, object]:
        # The curve is a closure, which does not pickle, so its result is stored in its place.
        state = dict(vars(self))
        state["criterion"] = self.criterion
        state["_curve"] = None
        return state

    def __repr__(self) -> str:
        values = ", ".join(f"{threshold:g}" for threshold in self.thresholds)
        codes = [note.code for note in self.notes]
        return f"<Fit {self.method}: {values}; notes: {codes}>"
