"""The number of objects through time."""

from dataclasses import dataclass

import numpy as np

from ....core.arrays import Array
from .gating import Gating
from .sentence import noun_of
from .sheet import Sheet


@dataclass(frozen=True, kw_only=True, eq=False)
class Counts:
    """A count for each frame: of all the objects first, and then of each gate's positives.

    Attributes
    ----------
    step : float
        How far apart the frames lie along the axis, which has the title `along`.
    """

    curves: list[tuple[str, Array]]
    along: str
    step: float


def counts_through_time(sheet: Sheet, gating: Gating) -> Counts:
    """Return the counts of a time-lapse."""
    curves = [(noun_of(sheet), np.bincount(sheet.frames, minlength=sheet.frame_count))]
    for name in gating.lines:
        frames = sheet.frames[gating.positive(name)]
        curves.append((name, np.bincount(frames, minlength=sheet.frame_count)))
    time_step = sheet.structure.image.time_step
    if time_step is None:
        return Counts(curves=curves, along="Frame", step=1)
    return Counts(curves=curves, along="Time (s)", step=time_step)
