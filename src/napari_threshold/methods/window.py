"""Thresholds from the statistics of the box around each pixel, worked out a few rows at a time."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core import windows
from ..core.arrays import Array, kernel_dtype
from ..core.blocks import Block, Halo
from ..core.notes import Note
from ..core.threads import kernel

_DIM_DECAY = 10  # Phansalkar's q: how fast the boost fades as a window gets brighter


# The fields of these two are all floats, never ints, so that numba compiles one kernel for them.
class Rescaling(NamedTuple):
    """The intensities that a formula sees: ``(x − zero)·gain``. A negative gain inverts them."""

    zero: float = 0.0
    gain: float = 1.0


class Formula(NamedTuple):
    """The one formula of which each window method is a case.

    For a window with the centre m and the spread s, the threshold is::

        m·(factor + factor_per_spread·s + dim_boost·exp(−10·m)) + spread_weight·s − offset

    A window whose spread is below `least_spread` holds no foreground.
    """

    factor: float = 1.0
    factor_per_spread: float = 0.0
    dim_boost: float = 0.0
    spread_weight: float = 0.0
    offset: float = 0.0
    least_spread: float = 0.0


@dataclass(frozen=True)
class Window:
    """A formula, applied to the box around each pixel.

    Attributes
    ----------
    halo : tuple of int
        The box's radius along Z, Y and X.
    formula, rescaling
        The threshold, and the intensities to which it applies.
    selects_lower : bool
        Whether the foreground is at or below the threshold, in rescaled intensities.
    noise : float
        A spread up to this is rounding error in a flat window.
    uses_extremes : bool
        Whether the centre and spread are the mid-range and range, and not the mean and the
        standard deviation.
    notes : tuple of Note
        Reasons to doubt the result.
    """

    halo: Halo
    formula: Formula
    rescaling: Rescaling
    selects_lower: bool
    noise: float
    uses_extremes: bool = False
    notes: tuple[Note, ...] = ()

    def select(
        self, block: Block, values: Array, valid: Array | None, heights: Array | None = None
    ) -> Array:
        """Return 1 for the foreground of ZYX `values`; write the thresholds into `heights`."""
        mask = np.empty(values.shape, np.uint8)
        if self.uses_extremes:
            windows.each_strip(
                windows.extremes, values, valid, self.halo, self._by_extremes, values, mask, heights
            )
        else:
            windows.each_strip(
                windows.moments, values, valid, self.halo, self._by_centre, values, mask, heights
            )
        if valid is not None:
            mask &= valid.astype(bool, copy=False)
        return mask

    def _by_extremes(
        self, minima: Array, maxima: Array, pixels: Array, mask: Array, heights: Array | None
    ) -> None:
        with np.errstate(over="ignore", invalid="ignore"):  # a window with no valid pixel
            centres = minima / 2 + maxima / 2
            spreads = maxima - minima
        self._by_centre(centres, spreads, pixels, mask, heights)

    def _by_centre(
        self, centres: Array, spreads: Array, pixels: Array, mask: Array, heights: Array | None
    ) -> None:
        """Fill one strip of `mask` and `heights`."""
        values = np.ascontiguousarray(pixels, kernel_dtype(pixels.dtype)).ravel()
        values.flags.writeable = False  # one type for numba to compile
        thresholds = centres.ravel()  # the kernel turns the one into the other
        _compare(
            values,
            thresholds,
            spreads.ravel(),
            self.formula,
            self.rescaling,
            self.noise,
            self.selects_lower,
            heights is not None,
            mask.reshape(-1),
        )
        if heights is not None:
            rescaled = thresholds.reshape(centres.shape)
            heights[...] = rescaled / self.rescaling.gain + self.rescaling.zero


@kernel
def _compare(
    values: Array,
    centres: Array,
    spreads: Array,
    formula: Formula,
    rescaling: Rescaling,
    noise: float,
    selects_lower: bool,
    keeps_thresholds: bool,
    mask: Array,
) -> None:
    """Write the foreground into `mask`, and if asked the rescaled thresholds over `centres`."""
    for i in range(len(values)):
        value = np.float64(values[i])
        x = (value - rescaling.zero) * rescaling.gain
        centre = (centres[i] - rescaling.zero) * rescaling.gain
        spread = spreads[i] * abs(rescaling.gain)
        if spreads[i] <= noise:  # rounding must not put a flat window's pixel above its own mean
            centre = x
            spread = 0.0

        factor = formula.factor + formula.factor_per_spread * spread
        if formula.dim_boost != 0:
            factor += formula.dim_boost * np.exp(-_DIM_DECAY * centre)
        threshold = centre * factor + formula.spread_weight * spread - formula.offset
        if keeps_thresholds:
            centres[i] = threshold

        on_foreground_side = (x > threshold) != selects_lower
        has_contrast = spread >= formula.least_spread
        finite = value - value == 0
        mask[i] = on_foreground_side & has_contrast & finite  # `and` would branch
