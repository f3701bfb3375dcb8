"""Gates: a threshold on the histogram of a measurement."""

import math
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array
from ...core.count import histogram_of
from ...core.notes import Note
from ...recipe.assay.gate import Gate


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
    config = gate.config
    if config.manual:
        (threshold,) = gate.params["values"]
        return GateLine(gate, float(threshold))
    values = np.asarray(values, float)
    values = values[np.isfinite(values)]
    if len(np.unique(values)) < 2:
        return GateLine(gate, math.nan)
    (threshold,) = config.solve(histogram_of(values, None)).thresholds
    return GateLine(gate, float(threshold))
