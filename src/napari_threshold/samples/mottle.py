"""Random fields, for organelles and for the outlines of tissue."""

import numpy as np

from ..core.arrays import Array


def mottle(shape: tuple[int, ...], sigma: float, seed: int) -> Array:
    """Return smooth noise with a mean of 0, a deviation of 1, and patches of about 4 `sigma`."""
    from scipy.ndimage import gaussian_filter

    field = gaussian_filter(np.random.default_rng(seed).normal(size=shape), sigma, mode="wrap")
    return np.asarray((field - field.mean()) / field.std())
