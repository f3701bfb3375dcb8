"""Compress the intensities."""

from collections.abc import Sequence
from typing import Any, Literal, Self

import numpy as np

from ...core.arrays import Array
from ...core.count import histogram_of
from ...core.histogram import bin_ranges
from ...image.grid import Grid
from ...image.pixels import Channel, Pixels
from ..kinds import Filter
from ..settings import Setting, setting

_EIGHT_BIT_STEPS = 255


class Transform(Filter):
    """Take the square root, or ln(1 + x / log_step). Negative values are mirrored."""

    order = 90

    transform: Literal["none", "sqrt", "log"] = setting(
        "none", "Transform", "Compress intensities, so that dim objects weigh more."
    )
    log_step: float | None = setting(
        None,
        "Log step",
        "The intensity that the logarithm counts as one. By default 1, or a 255th of the peak "
        "for floats that stay below 255.",
        detail=True,
        when_empty="auto",
        gt=0,
    )

    def uses(self, setting: Setting) -> bool:
        return self.transform == "log" or not setting.detail

    def adapts_to(self, dtype: np.dtype[Any]) -> bool:
        return self.transform == "log" and self.log_step is None and dtype.kind == "f"

    def fitted(self, raw: Channel, grid: Grid) -> Self:
        if not self.adapts_to(raw.values.dtype):
            return self
        # Floats have no natural step, so take that of an 8-bit picture.
        tops = bin_ranges(histogram_of(raw.values, raw.valid)).tops
        peak = float(abs(tops).max(initial=0))
        step = min(1.0, peak / _EIGHT_BIT_STEPS)
        if step == 0:  # a black image
            return self
        return self.model_copy(update={"log_step": step})

    def common_to(self, fitted: Sequence[Self]) -> Self:
        steps = [each.log_step for each in fitted if each.log_step is not None]
        return self.model_copy(update={"log_step": max(steps, default=1.0)})

    def apply(self, pixels: Pixels, grid: Grid) -> Array:
        values = pixels.values.astype(self.dtype(pixels.values.dtype), copy=False)
        if self.transform == "sqrt":
            magnitudes = np.sqrt(abs(values))
        else:
            magnitudes = np.log1p(abs(values) / (self.log_step or 1.0))
        return np.asarray(np.copysign(magnitudes, values, out=magnitudes))

    def effect(self) -> str:
        if self.transform == "sqrt":
            return "square root"
        return "logarithm"

    def describe(self, unit: str) -> str:
        if self.transform == "sqrt":
            return "square-root-transformed"
        if self.log_step is None:
            return "log-transformed"
        return f"log-transformed (ln(1 + x / {self.log_step:g}))"
