"""What a local method returns: a threshold for each pixel, worked out a few rows at a time."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..core import windows
from ..core.arrays import Array, kernel_dtype
from ..core.blocks import Block, Halo
from ..core.notes import Note, ThresholdError
from ..core.threads import kernel

Sizes = int | tuple[int, ...]


class Surface(Protocol):
    """Thresholds that vary across a frame."""

    @property
    def halo(self) -> Halo:
        """How far the pixels that decide a threshold lie, along Z, Y and X."""

    @property
    def notes(self) -> tuple[Note, ...]:
        """Reasons to doubt the result."""

    def select(
        self, block: Block, values: Array, valid: Array | None, heights: Array | None = None
    ) -> Array:
        """Return 1 for the foreground of ZYX `values`; write the thresholds into `heights`."""


def per_axis(name: str, sizes: Sizes, shape: tuple[int, ...]) -> tuple[int, ...]:
    """Return `sizes` for Z, Y and X."""
    if isinstance(sizes, int):
        return (sizes,) * 3
    if len(sizes) < sum(n > 1 for n in shape):
        raise ThresholdError(f"{name} is {sizes}. Give one number, or one for each spatial axis.")
    return (0, 0, *sizes)[-3:]


@dataclass(frozen=True)
class Window:
    """The threshold ``m·(ratio + ratio_s·s + dim·exp(−10·m)) + k·s − offset`` of a box.

    m and s are the mean and deviation, or with `extremes` the mid-range and range, of
    ``(x − zero)·gain``. A negative gain inverts the image.
    """

    halo: Halo
    zero: float
    gain: float
    complement: bool  # whether the foreground is at or below the threshold
    noise: float  # a smaller s is rounding error in a flat window
    notes: tuple[Note, ...] = ()
    extremes: bool = False
    ratio: float = 1
    ratio_s: float = 0
    dim: float = 0
    k: float = 0
    offset: float = 0
    contrast: float = 0

    def select(
        self, block: Block, values: Array, valid: Array | None, heights: Array | None = None
    ) -> Array:
        """Return 1 for the foreground of ZYX `values`; write the thresholds into `heights`."""
        formula = (self.zero, self.gain, self.ratio, self.ratio_s, self.dim, self.k, self.offset)
        terms = tuple(map(float, (*formula, self.contrast, self.noise)))

        def visit(m: Array, s: Array, pixels: Array, out: Array, thresholds: Array | None) -> None:
            if self.extremes:
                with np.errstate(over="ignore"):  # a window with no valid pixel
                    m, s = m / 2 + s / 2, s - m
            x, flat = np.ascontiguousarray(pixels, kernel_dtype(pixels.dtype)).ravel(), m.ravel()
            x.flags.writeable = False  # one type for numba to compile
            _compare(x, flat, s.ravel(), terms, self.complement, out.reshape(-1))
            if thresholds is not None:
                thresholds[...] = flat.reshape(m.shape) / self.gain + self.zero

        mask = np.empty(values.shape, np.uint8)
        statistics = windows.extremes if self.extremes else windows.moments
        windows.each_strip(statistics, values, valid, self.halo, visit, values, mask, heights)
        if valid is not None:
            mask &= valid.astype(bool, copy=False)
        return mask


@kernel
def _compare(
    values: Array, m: Array, s: Array, terms: tuple[float, ...], complement: bool, out: Array
) -> None:
    """Write the foreground into `out`, and the thresholds over `m`."""
    zero, gain, ratio, ratio_s, dim, k, offset, contrast, noise = terms
    for i in range(len(values)):
        value, flat = np.float64(values[i]), s[i] <= noise
        x, spread = (value - zero) * gain, 0.0 if flat else s[i] * abs(gain)
        centre = x if flat else (m[i] - zero) * gain
        factor = ratio + ratio_s * spread
        if dim:
            factor += dim * np.exp(-10 * centre)
        m[i] = centre * factor + k * spread - offset
        out[i] = ((x > m[i]) != complement) & (spread >= contrast) & (value - value == 0)
