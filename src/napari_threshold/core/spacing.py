"""Express a histogram's levels as steps from an origin, and tell whether they are evenly spaced."""

import math
from typing import NamedTuple

import numpy as np

from .arrays import Array, Number
from .histogram import MAX_BINS

_FITS_INT64 = 2**62  # values up to this, and their differences
_FITS_FLOAT = 2**52  # whole numbers up to this, and their differences, are exact in a float64
_HALF_RANGE_BITS = 16  # floats are scaled to about the range of a 16-bit image
_MIN_EXPONENT = -1000  # a smaller unit would come near to underflow
# How far a level may lie from an even grid: both limits must hold.
_FLOAT32_ERROR = 2e-7  # of the largest value: what rounding to float32 can do
_MAX_OFF_GRID = 0.02  # of the spacing: more would make uneven levels pass by chance


class Positions(NamedTuple):
    """Levels as ``origin + x * step``.

    If they are `discrete`, they lie on an even grid, gaps aside, and `x` holds whole numbers.
    """

    x: Array
    step: Number
    discrete: bool


def positions(values: Array, origin: Number, may_be_even: bool) -> Positions:
    """Return increasing `values` as multiples of a step from `origin`, which is one of them.

    They are called discrete only if they `may_be_even`, or if there is just one.
    """
    if len(values) == 1:
        return Positions(x=np.zeros(1), step=1, discrete=True)
    if values.dtype.kind != "f":
        return _integer_positions(values, origin, may_be_even)
    if may_be_even and _magnitude(values) < _FITS_INT64 and not (values % 1).any():
        return _integer_positions(values.astype(np.int64), int(origin), may_be_even)
    return _float_positions(values, origin, may_be_even)


def _magnitude(values: Array) -> Number:
    """Return the largest absolute value among increasing `values`."""
    lowest: Number = values[0].item()
    highest: Number = values[-1].item()
    return max(abs(lowest), abs(highest))


def _integer_positions(values: Array, origin: Number, discrete: bool) -> Positions:
    """Return positions whose step is the greatest common divisor of the gaps."""
    # Unsigned differences are right even where signed ones would overflow.
    gaps = np.diff(values.view(np.uint64))
    step = 1
    if gaps.min() > 1:
        step = int(np.gcd.reduce(gaps))

    if _magnitude(values) < _FITS_FLOAT:
        x = np.subtract(values, origin, dtype=float) / step
    else:  # a float would round the values, so the gaps are summed outward from the origin
        middle = np.searchsorted(values, values.dtype.type(origin))
        steps = gaps // step
        below = -np.cumsum(steps[:middle][::-1], dtype=float)[::-1]
        above = np.cumsum(steps[middle:], dtype=float)
        x = np.concatenate([below, [0], above])
    return Positions(x=x, step=step, discrete=discrete)


def _float_positions(values: Array, origin: Number, may_be_even: bool) -> Positions:
    """Return whole positions if the values are scaled integers, and fractional ones if not."""
    # A power of two divides without rounding, and keeps squares in range.
    _, exponent = math.frexp(values[-1] / 2 - values[0] / 2)
    unit = 2.0 ** max(exponent - _HALF_RANGE_BITS, _MIN_EXPONENT)
    x = values / unit - origin / unit
    gaps = np.diff(x)
    span = x[-1] - x[0]

    if may_be_even and gaps.min() > span / MAX_BINS:
        # Scaled integers, such as 16-bit data divided by 65535, are even to float32 precision.
        grid = np.concatenate([[0], np.cumsum(np.rint(gaps / gaps.min()))])
        spacing = span / grid[-1]
        off_grid = abs(x - x[0] - grid * spacing).max()
        tolerance = min(_FLOAT32_ERROR * _magnitude(values) / unit, _MAX_OFF_GRID * spacing)
        if off_grid <= tolerance:
            grid_origin = grid[np.searchsorted(x, 0)]
            return Positions(x=grid - grid_origin, step=spacing * unit, discrete=True)
    return Positions(x=x, step=unit, discrete=False)
