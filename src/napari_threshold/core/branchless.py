"""Helpers that keep branches out of a kernel's inner loop.

A loop that stores only inside an ``if`` is not vectorised, and mispredicts on noisy pixels.
One that always stores, and chooses what with `select`, has neither fault. For the same reason
kernels join conditions with ``&``, since ``and`` is a branch.
"""

from typing import TypeVar

from .arrays import Array
from .threads import inline

T = TypeVar("T")


@inline
def select(condition: bool, if_true: T, if_false: T) -> T:
    """Return one of two values that are both at hand. It compiles to a single instruction."""
    if condition:
        return if_true
    return if_false


@inline
def is_finite(value: float) -> bool:
    """Tell whether `value` is neither NaN nor infinite: for those, the difference is NaN."""
    return value - value == 0


@inline
def is_valid(valid: Array | None, index: int) -> bool:
    """Tell whether a pixel counts. Without a mask, the test is compiled away."""
    if valid is None:
        return True
    return bool(valid[index])


@inline
def copy_row(source: Array, target: Array) -> None:
    """Copy all of `source` to the start of `target`. Assigning a slice is not vectorised."""
    for i in range(len(source)):
        target[i] = source[i]


@inline
def lesser(first: float, second: float) -> float:
    """Return the minimum, without the care that `min` takes over NaN."""
    return select(first < second, first, second)


@inline
def greater(first: float, second: float) -> float:
    """Return the maximum, without the care that `max` takes over NaN."""
    return select(first > second, first, second)
