"""Sums that carry their own rounding error, so that a variance survives cancellation.

A sum is a pair (high, low) of floats, worth about 32 digits together.
"""

from typing import Any

from numba import float64
from numba.extending import intrinsic

from .threads import inline


def _fma(context: Any, a: Any, b: Any, c: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fma(*arguments)

    return float64(float64, float64, float64), generate


fma = intrinsic(_fma)  # a * b + c, rounded once


@inline
def add(high: float, low: float, other_high: float, other_low: float) -> tuple[float, float]:
    """Return the sum of two pairs (Knuth's two-sum)."""
    total = high + other_high
    taken = total - high
    return total, (high - (total - taken)) + (other_high - taken) + (low + other_low)


@inline
def multiply(high: float, low: float, factor: float) -> tuple[float, float]:
    """Return a pair times a float."""
    product = high * factor
    return product, fma(high, factor, -product) + low * factor


@inline
def less(a: tuple[float, float], factor: float, b: tuple[float, float]) -> float:
    """Return ``a - factor * b``, accurate however nearly the two cancel."""
    result: float = fma(-factor, b[0], a[0]) + fma(-factor, b[1], a[1])
    return result


@inline
def scatter(
    weight: tuple[float, float], total: tuple[float, float], squares: tuple[float, float]
) -> float:
    """Return the sum of squared deviations from the mean."""
    mean = (total[0] + total[1]) / (weight[0] + weight[1])
    return less(squares, mean, total) - mean * less(total, mean, weight)
