"""What a person said that an image's pixels mean, in place of what its file says."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..core.arrays import AnyArray, Array, is_lazy
from ..core.notes import Note, ThresholdError
from ..image.axes import arranged, checked_axes, without
from ..image.image import FileDetails, Image


@dataclass(frozen=True, eq=False, kw_only=True)
class Reading:
    """How one scene of a file is to be read, to give the image that was in the viewer.

    Attributes
    ----------
    axes : str
        What the axes of the file mean.
    channels : tuple of int
        Those of the file that are taken, in their order.
    rgb : bool
        Whether they are the colours of one picture.
    sizes : mapping
        The pixel size along each of Z, Y and X, in `unit`.
    valid : ndarray or None
        Which TCZYX pixels count, if the file does not say so.
    own_types : mapping
        By its place in `channels`, the pixel type of a layer that was stacked with wider ones.
    despite_axes, despite_pixel_size
        What the folder's run asked of all images when this was said. If a later run asks for
        something else, that is the newer word.
    channel_names, channel_aliases, unit, white, time_step, notes
        As in an `Image`.
    """

    axes: str
    channels: tuple[int, ...]
    rgb: bool
    channel_names: tuple[str, ...]
    channel_aliases: tuple[str, ...]
    sizes: Mapping[str, float]
    unit: str | None
    white: float | None
    time_step: float | None
    notes: tuple[Note, ...]
    valid: Array | None = None
    own_types: Mapping[int, str] = field(default_factory=dict)
    despite_axes: str | None = None
    despite_pixel_size: Mapping[str, float] | None = None

    def applied_to(self, image: Image) -> Image:
        """Return an image that was read, as it is meant."""
        data, axes = self._channels_of(image.data)
        if self.valid is not None:
            hidden = arranged(~self.valid, "TCZYX", axes.replace("S", "C"))
            data = _masked(data, hidden)
        colours = image.details.channel_colours
        if self.axes == image.axes and len(colours) > max(self.channels):
            colours = tuple(colours[index] for index in self.channels)
        else:
            colours = ()
        return replace(
            image,
            data=data,
            axes=axes,
            scale=tuple(self.sizes[axis] for axis in without(axes, "TCS")),
            unit=self.unit,
            channel_names=self.channel_names,
            notes=self.notes,
            white=self.white,
            time_step=self.time_step,
            details=FileDetails(channel_aliases=self.channel_aliases, channel_colours=colours),
        )

    def _channels_of(self, data: AnyArray) -> tuple[AnyArray, str]:
        axes = checked_axes(self.axes, data.shape).replace("S", "C")
        if "C" not in axes:
            return data, axes
        axis = axes.index("C")
        if max(self.channels) >= data.shape[axis]:
            raise ThresholdError(f"With the axes {axes}, it lacks a channel that was saved.")
        if len(self.channels) == 1:
            return np.take(data, self.channels[0], axis), without(axes, "C")
        if self.channels != tuple(range(data.shape[axis])):
            data = np.take(data, list(self.channels), axis)
        if self.rgb:
            return data, axes.replace("C", "S")
        return data, axes


def _masked(data: AnyArray, hidden: AnyArray) -> AnyArray:
    if not is_lazy(data):
        return np.ma.MaskedArray(np.ma.getdata(data), hidden)
    import dask.array as da

    masked: AnyArray = da.ma.masked_array(da.ma.getdata(data), hidden)
    return masked
