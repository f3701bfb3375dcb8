"""Turn what a file stores into an `Image`, by the same rules for every format."""

from dataclasses import replace

import numpy as np

from ..core.arrays import AnyArray, is_lazy
from ..core.notes import Note
from ..core.units import MICROMETRE
from ..image.calibration import Calibration, completed, ignored_pixel_size
from ..image.image import ASSUMED_AXES, FileDetails, Image
from ..image.names import unique_names
from .axes import (
    RGB_SAMPLE_COUNTS,
    axis_letters,
    drop_single_axes,
    move_plane_last,
    samples_as_channels,
)
from .errors import UnreadableError
from .metadata import UNNAMED_AXIS, Metadata
from .scene import StoredImage

# In µm. No microscope has pixels below a picometre, or of a centimetre and more.
_SMALLEST_PIXEL = 1e-6
_LARGEST_PIXEL = 1e4


def to_image(stored: StoredImage) -> Image:
    """Bring stored pixels and their metadata into the form that `read` promises."""
    metadata = stored.metadata
    _check_pixels(stored.pixels)

    pixels, stated_axes = drop_single_axes(stored.pixels, metadata.axes)
    pixels, axes = move_plane_last(pixels, axis_letters(stated_axes))
    if "S" in axes and not _is_rgb(pixels, axes, metadata):
        pixels, axes = samples_as_channels(pixels, axes)
    pixels = _native_numbers(pixels)

    calibration = _calibration(metadata, axes)
    unit = None
    if calibration.scale is not None:
        unit = MICROMETRE

    notes = []
    if UNNAMED_AXIS in stated_axes:
        notes.append(ASSUMED_AXES)
    notes += calibration.notes + metadata.notes

    return Image(
        data=pixels,
        axes=axes,
        scale=calibration.scale,
        unit=unit,
        channel_names=_channel_names(pixels, axes, metadata.channel_names),
        notes=tuple(notes),
        white=_white(pixels, axes, metadata.bit_depth),
        time_step=metadata.time_step,
        details=_details(pixels, axes, metadata.details),
    )


def _check_pixels(pixels: AnyArray) -> None:
    if pixels.dtype.kind not in "buif":
        raise UnreadableError(f"its pixels are {pixels.dtype}. Save them as integers or floats.")
    if 0 in pixels.shape:
        raise UnreadableError("it holds no pixels. Export it again.")


def _calibration(metadata: Metadata, axes: str) -> Calibration:
    sizes = metadata.pixel_size.by_axis()
    if metadata.details.labels:  # they must lie on their image, whatever size it was given
        return completed(sizes, axes)

    plausible = {}
    notes = []
    for axis, size in sizes.items():
        if _SMALLEST_PIXEL <= size < _LARGEST_PIXEL:
            plausible[axis] = size
        elif axis != "Z":
            return Calibration(None, (ignored_pixel_size(f"a pixel of {size:,.7g} µm"),))
        elif "Z" in axes:
            notes.append(_ignored_z_step(size))
    calibration = completed(plausible, axes)
    return replace(calibration, notes=(*notes, *calibration.notes))


def _ignored_z_step(size: float) -> Note:
    return Note(
        "ignored_pixel_size",
        f"The file states {size:,.7g} µm between its planes, which is implausible and was ignored.",
        "Give the pixel size for Z, Y and X.",
    )


def _is_rgb(pixels: AnyArray, axes: str, metadata: Metadata) -> bool:
    if "C" in axes:
        return False  # an Image has channels or colours, never both
    return metadata.samples_are_colours and pixels.shape[-1] in RGB_SAMPLE_COUNTS


def _native_numbers(pixels: AnyArray) -> AnyArray:
    if pixels.dtype == bool:
        return pixels.astype(np.uint8)
    return pixels.astype(pixels.dtype.newbyteorder("="), copy=False)


def _channel_count(pixels: AnyArray, axes: str) -> int:
    for axis in "CS":
        if axis in axes:
            return int(pixels.shape[axes.index(axis)])
    return 1


def _channel_names(pixels: AnyArray, axes: str, stated: tuple[str, ...]) -> tuple[str, ...]:
    if "S" in axes or not any(stated) or len(stated) != _channel_count(pixels, axes):
        return ()
    return unique_names(stated, "Channel")


def _details(pixels: AnyArray, axes: str, stated: FileDetails) -> FileDetails:
    """Keep the details that fit the channels as they are read."""
    colours = stated.channel_colours
    if not any(colours) or len(colours) != _channel_count(pixels, axes):
        colours = ()
    return replace(
        stated,
        channel_aliases=_channel_names(pixels, axes, stated.channel_aliases),
        channel_colours=colours,
        composite=stated.composite and "S" in axes,
    )


def _white(pixels: AnyArray, axes: str, bit_depth: int | None) -> float | None:
    """Return the full brightness of an RGB image that uses fewer bits than its type has."""
    if bit_depth is None or "S" not in axes or pixels.dtype.kind != "u":
        return None
    if bit_depth >= np.iinfo(pixels.dtype).bits:
        return None

    white = float(2**bit_depth - 1)
    if is_lazy(pixels):
        return white  # to check it would read the whole file
    # Some programs stretch the values to the whole type, and still state the camera's depth.
    colours = pixels[..., :3]  # without alpha
    if colours.max() > white:
        return None
    return white
