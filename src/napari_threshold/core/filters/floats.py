"""The float type in which filters work."""

from typing import Any

import numpy as np

from ..arrays import kernel_dtype


def float_dtype(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Return the smallest float type, from 32 bits, that holds every value of `dtype`."""
    return np.result_type(kernel_dtype(dtype), np.float32)
