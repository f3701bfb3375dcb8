"""What every sample has, and the camera that takes it."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array


@dataclass(frozen=True, eq=False)
class Sample:
    """A synthetic image. Each file of this package makes one with its function ``sample``.

    Attributes
    ----------
    name : str
        What a layer of it is called.
    image : ndarray
        YX, or YXS for RGB.
    truth : ndarray
        The labels or the mask that it was drawn from.
    pixel_size : float
        In µm.
    """

    name: str
    image: Array
    truth: Array
    pixel_size: float


def photograph(light: Array, blur: float = 1) -> Array:
    """Return a 16-bit picture of `light`, in photons: blurred, with shot noise and an offset."""
    from scipy.ndimage import gaussian_filter

    photons = np.random.default_rng(3).poisson(gaussian_filter(light, blur, axes=(-2, -1)))
    return np.asarray(100 + 4 * photons, np.uint16)
