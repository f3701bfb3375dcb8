"""Pixels together with what they mean."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.notes import Note

ASSUMED_AXES = Note(
    "assumed_axes",
    "An unnamed axis was taken for depth, so objects join across it.",
    "If it is time or channels, say so: axes TYX or CYX.",
)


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
    notes : tuple of Note
        What was guessed or ignored when the file was read. They reach every result.
    white : float or None
        The value of full brightness, if the file states it. Stain densities are counted from it.
    """

    data: Any = field(repr=False)
    axes: str
    scale: tuple[float, ...] | None = None
    unit: str | None = None
    channel_names: tuple[str, ...] = ()
    scene: str = ""
    scenes: tuple[str, ...] = ()
    notes: tuple[Note, ...] = field(default=(), repr=False, kw_only=True)
    white: float | None = field(default=None, repr=False, kw_only=True)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.data, dtype, copy=copy)
