"""Pixels together with what they mean."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..core.pixels import Array


@dataclass(frozen=True, eq=False)
class Image:
    """Pixels with their axes and calibration, as `read` returns them and `segment` takes them.

    Attributes
    ----------
    data : array
        The pixels, in a numpy or dask array.
    axes : str
        A letter of ``TCZYXS`` for each dimension; S holds the samples of RGB.
    scale : tuple of float or None
        The pixel size along each spatial axis.
    unit : str or None
        The unit of `scale`; None if the image is uncalibrated.
    channel_names : tuple of str
        Empty if the channels have no names.
    scene : str
        The name of this scene or position.
    scenes : tuple of str
        The names of all scenes in the file.
    """

    data: Any = field(repr=False)
    axes: str
    scale: tuple[float, ...] | None = None
    unit: str | None = None
    channel_names: tuple[str, ...] = ()
    scene: str = ""
    scenes: tuple[str, ...] = ()
    _assumed: bool = field(default=False, repr=False)  # the file does not say that Z is depth

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.data, dtype, copy=copy)
