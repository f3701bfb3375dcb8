"""Add fainter pixels that are connected to the foreground."""

import numpy as np

from ...core.arrays import AnyArray, Number
from ...objects.components import Components
from ..background_level import background_level
from ..kinds import Cuts, MaskContext, MaskEdit
from ..settings import setting


class Hysteresis(MaskEdit):
    """Threshold again nearer to the background, and keep the parts that touch the foreground."""

    section = "adjust"
    order = 10
    needs_global_method = True
    needs_outermost_class = True

    hysteresis: float | None = setting(
        None,
        "Hysteresis",
        "Add connected pixels that reach this share of the way from the background to the "
        "threshold.",
        gt=0,
        le=1,
    )

    def apply(self, mask: AnyArray, context: MaskContext) -> AnyArray:
        faint_parts = Components(context.mask_at(self._lenient), diagonals=True, marks=mask)
        return faint_parts.paint(faint_parts.highest_marks != 0, bool)

    def _lenient(self, cuts: Cuts) -> Number:
        strict = cuts.outermost
        background = cuts.levels.value(background_level(cuts.levels, strict, cuts.dark).median)
        return np.float64(strict + (1 - (self.hysteresis or 1)) * (background - strict))

    def describe(self, unit: str) -> str:
        return (
            f"connected pixels down to {self.hysteresis:.8g} of the threshold's height were added"
        )
