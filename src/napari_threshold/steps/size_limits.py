"""Compare sizes with a limit, so that one of exactly that size passes in any unit."""

import numpy as np

from ..core.arrays import Array

_ROUNDING = 1e-9


def at_least(sizes: Array, limit: float) -> Array:
    """Tell which `sizes` reach `limit`."""
    return np.asarray(sizes >= limit * (1 - _ROUNDING))


def at_most(sizes: Array, limit: float) -> Array:
    """Tell which `sizes` do not exceed `limit`."""
    return np.asarray(sizes <= limit * (1 + _ROUNDING))
