"""Gates: a threshold on the histogram of a measurement."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Array
from ...core.count import histogram_of
from ...core.levels import Levels
from ...core.notes import Note
from ...recipe.assay.gate import Gate
from .valleys import valleys_in

_FEW_OBJECTS = 10  # fewer do not show whether they are one population or two
_MISPLACED = 0.1  # of the smaller class, between the line and the nearest valley

_BY_HAND = "or set the line by hand from a control."
_OTHER_METHOD = f"Look at the histogram. Choose another method, {_BY_HAND}"
_NO_VALUES = Note(
    "no_values",
    "No object has this measurement, so there is nothing to divide.",
    "Check the gate's structure first.",
)
_FLAT = Note(
    "flat",
    "Every object has the same value, so no line was drawn, and none counts as positive.",
    f"Check the measurement, {_BY_HAND}",
)
_ONE_POPULATION = Note(
    "one_population",
    "The objects look like one population, so the line may only cut it in two: perhaps none is "
    "positive, or all are.",
    f"Run it in one batch with a sample that has both, {_BY_HAND}",
)


@dataclass(frozen=True)
class GateLine:
    """Where a gate's line lies. If there is nothing to divide it is NaN, and none is positive."""

    gate: Gate
    threshold: float
    notes: tuple[Note, ...] = ()

    def positive(self, values: Array) -> Array:
        """Tell which values are positive. NaN never is."""
        values = np.asarray(values, float)
        if self.gate.foreground == "dark":
            return values <= self.threshold
        return values > self.threshold

    def figures(self, name: str, values: Array, frames: Array, count: int) -> dict[str, Array]:
        """Return the summary's columns for `count` frames, from each object's value and frame.

        The share is of the objects that have a value.
        """
        positives = np.bincount(frames[self.positive(values)], minlength=count)
        measured = np.bincount(frames[~np.isnan(values)], minlength=count)
        shares = np.divide(positives, measured, out=np.full(count, np.nan), where=measured > 0)
        return {
            f"{name}_count": positives,
            f"{name}_share": shares,
            f"{name}_threshold": np.full(count, self.threshold),
        }


def draw_line(gate: Gate, values: Array) -> GateLine:
    """Return the gate's line through the measurements of all objects that share it."""
    values = np.asarray(values, float)
    notes = _on_missing(values)
    if gate.config.manual:
        (threshold,) = gate.params["values"]
        return GateLine(gate, float(threshold), notes)

    values = values[np.isfinite(values)]
    if len(values) == 0:
        return GateLine(gate, math.nan, notes)
    if np.ptp(values) == 0:
        return GateLine(gate, math.nan, (*notes, _FLAT))
    # Not `solve`, whose doubts are about pixels, as are the remedies of a method's own notes.
    result = gate.config.run(Levels(histogram_of(values, None)))
    (cut,) = result.thresholds
    threshold = _middle_of_gap(values, float(cut))
    for note in result.notes:
        if note.code != "sliver":  # a few objects may well be a class
            notes += (replace(note, remedy=_OTHER_METHOD),)
    return GateLine(gate, threshold, notes + _doubts(values, threshold))


def _middle_of_gap(values: Array, cut: float) -> float:
    """Return the line that parts the values as `cut` does, and is safest to use on other ones."""
    lower = values[values <= cut]
    upper = values[values > cut]
    if len(lower) == 0 or len(upper) == 0:
        return cut
    middle = float(lower.max() / 2 + upper.min() / 2)
    if middle < upper.min():  # which it is not between neighbouring floats
        return middle
    return cut


def _on_missing(values: Array) -> tuple[Note, ...]:
    missing = np.count_nonzero(np.isnan(values))
    if missing == len(values):
        return (_NO_VALUES,)
    if missing == 0:
        return ()
    note = Note(
        "missing_values",
        f"The measurement is missing for {missing:,} of {len(values):,} objects.",
        "Those are not positive, and take no part in the line or the share.",
    )
    return (note,)


def _doubts(values: Array, threshold: float) -> tuple[Note, ...]:
    """Return a note unless the line lies between two populations."""
    if len(values) < _FEW_OBJECTS:
        message = f"{len(values)} objects are too few to tell whether they are two populations."
        return (Note("few_objects", message, f"Run more images in one batch, {_BY_HAND}"),)
    valleys = valleys_in(values)
    if len(valleys) == 0:
        return (_ONE_POPULATION,)

    below_line = np.count_nonzero(values <= threshold)
    below_valleys = np.searchsorted(np.sort(values), valleys, side="right")
    between = abs(below_valleys - below_line)
    if between.min() <= _MISPLACED * min(below_line, len(values) - below_line):
        return ()
    note = Note(
        "unstable",
        f"The line at {threshold:.4g} lies in no valley. The nearest is at about "
        f"{valleys[between.argmin()]:.4g}, which would move {between.min():,} of the objects.",
        _OTHER_METHOD,
    )
    return (note,)
