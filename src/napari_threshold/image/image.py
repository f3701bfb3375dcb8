"""Pixels together with what they mean."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..core.arrays import AnyArray, Array
from ..core.notes import Note

ASSUMED_AXES = Note(
    "assumed_axes",
    "An unnamed axis was taken for depth, so objects join across it.",
    "If it is time or channels, say so: axes TYX or CYX.",
)


@dataclass(frozen=True, kw_only=True)
class FileDetails:
    """What else a file says of its image. It serves this package, and is not public.

    Attributes
    ----------
    channel_aliases : tuple of str
        For each channel, a label that is no name for it, but by which a recipe may still ask.
    channel_colours : tuple of str
        For each channel, the "#rrggbb" in which it is shown, or "" if that is not stated.
    composite : bool
        Whether the samples along S are separate channels that are merely stored as RGB.
    labels : bool
        Whether the values are the labels of objects.
    """

    channel_aliases: tuple[str, ...] = ()
    channel_colours: tuple[str, ...] = ()
    composite: bool = False
    labels: bool = False


@dataclass(frozen=True, eq=False)
class Image:
    """Pixels with their axes and calibration, as `read` returns them and `segment` takes them.

    Attributes
    ----------
    data : array
        The pixels, in a numpy or dask array. It is masked where they are transparent.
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
    time_step : float or None
        The seconds from one time point to the next. Tables then have a ``time`` column.
    """

    data: AnyArray = field(repr=False)
    axes: str
    scale: tuple[float, ...] | None = None
    unit: str | None = None
    channel_names: tuple[str, ...] = ()
    scene: str = ""
    scenes: tuple[str, ...] = ()
    notes: tuple[Note, ...] = field(default=(), repr=False, kw_only=True)
    white: float | None = field(default=None, repr=False, kw_only=True)
    time_step: float | None = field(default=None, repr=False, kw_only=True)
    details: FileDetails = field(default=FileDetails(), repr=False, kw_only=True)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.data, dtype, copy=copy)
