"""Any image in the one order, TCZYX, that the engine works in."""

import math
from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np

from ..core.arrays import AnyArray, as_array, both, is_lazy, unmask
from ..core.blocks import compute
from ..core.notes import Note, ThresholdError
from ..core.units import PIXELS, spelled
from .axes import aligned_labels, arranged, checked_axes, guess_axes, without
from .boxes import Box
from .calibration import ASSUMED_Z_STEP, with_axes, without_calibration_notes
from .grid import Grid
from .image import ASSUMED_AXES, FileDetails, Image
from .names import unique_names

COLOURS = ("red", "green", "blue")
_UNSTATED_UNIT = "a.u."  # a scale in no stated unit gives neither pixels nor microns


@dataclass(frozen=True, eq=False)
class CanonicalImage:
    """A checked image as TCZYX, with the way back to its own axes. Make one with `canonical`.

    Attributes
    ----------
    data : array
        The TCZYX pixels.
    axes : str
        The image's own axes, less its channels.
    valid : array or None
        Which TCZYX pixels count, if the image is a masked array.
    regions : array or None
        A TZYX bool or label image. Only its non-zero pixels take part.
    rgb : bool
        Whether the channels are the colours of one picture.
    channel_names : tuple of str
        Empty if the channels have no names.
    scale : tuple of float
        A pixel's ZYX size in `unit`.
    white : float or None
        The value of full brightness, if the file states it.
    time_step : float or None
        The seconds from one frame to the next.
    notes : tuple of Note
        What was guessed about the image.
    """

    data: AnyArray
    axes: str
    valid: AnyArray | None = None
    regions: AnyArray | None = None
    rgb: bool = False
    channel_names: tuple[str, ...] = ()
    scale: tuple[float, ...] = (1.0, 1.0, 1.0)
    unit: str = PIXELS
    white: float | None = None
    time_step: float | None = None
    notes: tuple[Note, ...] = ()
    details: FileDetails = field(default_factory=FileDetails)

    @property
    def shape(self) -> tuple[int, ...]:
        """The TZYX shape."""
        frames, _, depth, height, width = self.data.shape
        return frames, depth, height, width

    @property
    def frame_count(self) -> int:
        """The number of time points."""
        return self.data.shape[0]

    @property
    def channel_count(self) -> int:
        """The number of channels."""
        return self.data.shape[1]

    @property
    def frame_shape(self) -> tuple[int, ...]:
        """The ZYX shape of a time point."""
        return self.data.shape[2:]

    @property
    def plane_shape(self) -> tuple[int, ...]:
        """The YX shape."""
        return self.data.shape[3:]

    @property
    def ndim(self) -> int:
        """The number of dimensions that objects have."""
        return self.grid().ndim

    @property
    def size_name(self) -> str:
        """What the size of an object is called in a table."""
        if self.ndim == 2:
            return "area"
        return "volume"

    @property
    def pixel_extent(self) -> float:
        """A pixel's area, or in 3-D its volume, in `unit`."""
        return float(math.prod(self.scale[-self.ndim :]))

    @property
    def lazy(self) -> bool:
        """Whether the pixels are read chunk by chunk."""
        return is_lazy(self.data) or is_lazy(self.valid) or is_lazy(self.regions)

    def grid(self, unit: str = PIXELS, planar: bool = False) -> Grid:
        """Return the geometry of a frame, for sizes in `unit`."""
        return Grid(self.frame_shape, self.scale, self.unit, unit, planar)

    def restore(self, array: AnyArray) -> AnyArray:
        """Return a TZYX array in the image's own axes."""
        return arranged(array, "TZYX", self.axes)

    def align(self, labels: object, name: str) -> AnyArray:
        """Return a bool or label image, given in the image's own axes, over TZYX."""
        return aligned_labels(labels, name, self.axes, self.shape)

    def as_labels(self, labels: AnyArray) -> Image:
        """Return TZYX labels as an image to be written, with this one's axes and calibration."""
        sizes = dict(zip("ZYX", self.scale, strict=True))
        return Image(
            self.restore(labels),
            self.axes,
            tuple(sizes[axis] for axis in without(self.axes, "T")),
            self.unit,
            notes=tuple(note for note in self.notes if note == ASSUMED_Z_STEP),
            time_step=self.time_step,
            details=FileDetails(labels=True),
        )

    def crop(self, box: Box) -> "CanonicalImage":
        """Return a part of the image, in memory."""
        every_channel = (box.t, slice(None), *box.space)
        part = replace(self, data=compute(self.data[every_channel]))
        if self.valid is not None:
            part = replace(part, valid=compute(self.valid[every_channel]))
        if self.regions is not None:
            part = replace(part, regions=compute(self.regions[box]))
        return part


def canonical(
    image: object,
    axes: str | None = None,
    scale: object = None,
    unit: str | None = None,
    regions: object = None,
) -> CanonicalImage:
    """Check an array or an `Image`. The arguments are those of `segment`, and override its own."""
    data, valid = unmask(as_array(image))
    described = _described(image, data.shape, axes)
    axes = described.axes
    own_axes = without(axes, "CS")
    rgb = "S" in axes

    notes = described.notes
    if scale is not None:
        notes = without_calibration_notes(notes)
    elif described.scale is not None:
        scale = described.scale
        notes += _relabelled_unit_notes(described.unit, unit)
    if unit is None and scale is not None:
        unit = described.unit
    if scale is None and unit == described.unit:
        unit = None
    if scale is None and spelled(unit) != PIXELS:
        raise ThresholdError(f"The unit is {unit}, but there is no scale. Give the pixel size too.")
    pixel_size = _checked_scale(scale, own_axes)
    if unit is None and set(pixel_size) != {1}:
        unit = _UNSTATED_UNIT

    valid = both(valid, _opaque(data, axes))
    data = _as_tczyx(data, axes)
    if valid is not None:
        valid = _as_tczyx(valid, axes)
    checked = CanonicalImage(
        data,
        own_axes,
        valid=valid,
        rgb=rgb,
        scale=pixel_size,
        unit=spelled(unit),
        white=described.white,
        time_step=_time_step(described),
        notes=notes,
        details=described.details,
    )
    if rgb:
        checked = replace(checked, channel_names=COLOURS)
    elif len(described.channel_names) == checked.channel_count:
        checked = replace(checked, channel_names=unique_names(described.channel_names, "Channel"))
    if regions is not None:
        checked = replace(checked, regions=checked.align(regions, "regions"))
    return checked


def _described(image: object, shape: tuple[int, ...], axes: str | None) -> Image:
    """Return what is known of `image`, with checked axes. Those that are given are no guess."""
    if isinstance(image, Image):
        if not axes:
            return with_axes(image, checked_axes(image.axes, shape))
        notes = tuple(note for note in image.notes if note != ASSUMED_AXES)
        return with_axes(replace(image, notes=notes), checked_axes(axes, shape))
    data = cast(AnyArray, image)  # only the description of this image is read
    if axes is not None:
        return Image(data, checked_axes(axes, shape))
    guessed = guess_axes(shape)
    if "Z" in guessed:
        return Image(data, guessed, notes=(ASSUMED_AXES,))
    return Image(data, guessed)


def _opaque(data: AnyArray, axes: str) -> AnyArray | None:
    """Return where an RGBA picture in memory is not transparent; None if that is everywhere."""
    if "S" not in axes or is_lazy(data) or data.shape[axes.index("S")] == len(COLOURS):
        return None
    alpha = data.take([-1], axes.index("S"))
    visible = alpha != 0
    if visible.all():
        return None
    # A fourth sample that is mere padding, or a fourth stain, is not mostly at one top value.
    if np.count_nonzero(alpha == alpha.max()) <= np.count_nonzero(visible) / 2 or not visible.any():
        return None
    return np.broadcast_to(visible, data.shape)


def _time_step(described: Image) -> float | None:
    if "T" not in described.axes:
        return None
    return described.time_step


def _relabelled_unit_notes(stated: str | None, given: str | None) -> tuple[Note, ...]:
    if stated is None or given is None or spelled(stated) == spelled(given):
        return ()
    message = f"The image's pixel size is in {stated}, but its numbers were taken to be {given}."
    return (Note("relabelled_unit", message, "Leave out unit, or give scale in that unit too."),)


def _as_tczyx(array: AnyArray, axes: str) -> AnyArray:
    array = arranged(array, axes.replace("S", "C"), "TCZYX")
    if "S" in axes:
        return array[:, : len(COLOURS)]
    return array


def _checked_scale(scale: object, axes: str) -> tuple[float, ...]:
    """Return a pixel's ZYX size, from one number or from one for each spatial axis."""
    if scale is None:
        return 1.0, 1.0, 1.0
    spatial = without(axes, "T")
    refusal = ThresholdError(f"scale is {scale!r}. Give a positive number for each of {spatial}.")
    try:
        given = np.asarray(scale, float)
    except (TypeError, ValueError):
        raise refusal from None
    if given.shape not in ((), (len(spatial),)):
        raise refusal
    if not (np.isfinite(given) & (given > 0)).all():
        raise refusal
    sizes = dict(zip(spatial, np.broadcast_to(given, len(spatial)).tolist(), strict=True))
    return sizes.get("Z", sizes["X"]), sizes["Y"], sizes["X"]
