"""Sums that carry their own rounding error, so that a variance survives cancellation.

A sum is a pair (high, low) of floats, worth about 32 digits together: `high` is the rounded sum,
and `low` is what the rounding lost. The order of the operations here must not be changed.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

from numba import float64
from numba.extending import intrinsic

from .threads import inline

Pair: TypeAlias = tuple[float, float]


def _fma(typing_context: object, a: object, b: object, c: object) -> tuple[object, object]:
    """Tell numba the signature of a fused multiply-add, and how to emit it."""

    def generate(context: object, builder: Any, signature: object, arguments: Any) -> object:
        return builder.fma(*arguments)

    return float64(float64, float64, float64), generate


fma: Callable[[float, float, float], float] = intrinsic(_fma)  # a * b + c, rounded once


@inline
def add(high: float, low: float, other_high: float, other_low: float) -> Pair:
    """Return the sum of two pairs (Knuth's two-sum)."""
    total = high + other_high
    kept_of_other = total - high
    kept_of_own = total - kept_of_other
    lost = (high - kept_of_own) + (other_high - kept_of_other)
    return total, lost + (low + other_low)


@inline
def multiply(high: float, low: float, factor: float) -> Pair:
    """Return a pair times a float."""
    product = high * factor
    lost = fma(high, factor, -product)
    return product, lost + low * factor


@inline
def less(a: Pair, factor: float, b: Pair) -> float:
    """Return ``a - factor * b``, accurate however nearly the two cancel."""
    a_high, a_low = a
    b_high, b_low = b
    return fma(-factor, b_high, a_high) + fma(-factor, b_low, a_low)


@inline
def scatter(weight: Pair, total: Pair, squares: Pair) -> float:
    """Return the sum of squared deviations from the mean, given the sums of 1, x and x².

    That is ``(squares - mean * total) - mean * (total - mean * weight)``. The second term would be
    zero but for the rounding of the mean, which it makes good.
    """
    weight_high, weight_low = weight
    total_high, total_low = total
    mean = (total_high + total_low) / (weight_high + weight_low)
    return less(squares, mean, total) - mean * less(total, mean, weight)
