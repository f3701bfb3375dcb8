"""Scale the thresholds."""

from dataclasses import replace

import numpy as np

from ..kinds import Cuts, ThresholdEdit
from ..settings import setting


class Factor(ThresholdEdit):
    """Multiply every threshold, like CellProfiler's correction factor."""

    order = 10

    factor: float = setting(1.0, "Factor", "Multiply the thresholds by this.", gt=0, le=1000)

    def apply(self, cuts: Cuts) -> Cuts:
        scaled = tuple(np.float64(threshold * self.factor) for threshold in cuts.thresholds)
        return replace(cuts, thresholds=scaled)

    def describe(self, unit: str) -> str:
        return f"the threshold was multiplied by {self.factor:.8g}"
