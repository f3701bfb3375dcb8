"""Hold the thresholds within limits."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Number
from ...core.notes import Note, ThresholdError
from ..kinds import Cuts, ThresholdEdit
from ..settings import setting


class Bounds(ThresholdEdit):
    """Clip every threshold. The bounds are intensities of the prepared image."""

    order = 30

    lower: float | None = setting(None, "Lower bound", "The lowest threshold allowed.")
    upper: float | None = setting(None, "Upper bound", "The highest threshold allowed.")

    def check(self) -> None:
        if self.lower is not None and self.upper is not None and self.lower > self.upper:
            raise ThresholdError("adjust.lower is above adjust.upper. Swap them.")

    def apply(self, cuts: Cuts) -> Cuts:
        if self.lower is not None:
            held = tuple(max(cut, np.float64(self.lower)) for cut in cuts.thresholds)
            cuts = _held_at(cuts, held, f"lower bound, {self.lower:g}")
        if self.upper is not None:
            held = tuple(min(cut, np.float64(self.upper)) for cut in cuts.thresholds)
            cuts = _held_at(cuts, held, f"upper bound, {self.upper:g}")
        return cuts

    def describe(self, unit: str) -> str:
        limits = []
        if self.lower is not None:
            limits.append(f"at least {self.lower:.8g}")
        if self.upper is not None:
            limits.append(f"at most {self.upper:.8g}")
        return f"the threshold was {' and '.join(limits)}"


def _held_at(cuts: Cuts, held: tuple[Number, ...], bound: str) -> Cuts:
    if held == cuts.thresholds:
        return cuts
    note = Note(
        "bounded",
        f"The threshold was held at its {bound}.",
        "Check that the field is blank, or the bound is right.",
    )
    return replace(cuts, thresholds=held).noting(note)
