"""What ImageJ states in its own header."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from tifffile import TiffPage

from ....core.limits import check_size
from ....core.notes import Note
from ....core.units import MICROMETRE, PIXELS, spelled
from ....image.calibration import ignored_pixel_size
from ...metadata import UNNAMED_AXIS, Metadata, PixelSize, parse_number
from ...palettes import ramp_colour
from ...scene import StoredImage
from ...timing import with_time_step
from . import tags
from .slice_labels import are_names

Header: TypeAlias = Mapping[str, object]

# ImageJ's numbers for its calibration functions.
_STRAIGHT_LINE = 0
_NO_FUNCTION = 20
# ImageJ has no signed type. It adds this, and states a straight line that takes it off again.
_SIGNED_OFFSET = 32768
_IGNORED_FUNCTION = Note(
    "ignored_intensity_calibration",
    "The file holds an ImageJ calibration of its intensities, which was not applied. Thresholds "
    "and intensities are the stored values, and differ from those that Fiji shows.",
    "To use the calibrated values, convert the image to 32-bit in Fiji.",
)
# In µm. Resolution tags that would make a pixel smaller than this do not count per micrometre.
_SMALLEST_LIGHT_PIXEL = 1e-3
_LUT_SHAPE = (3, 256)


def check_declared_size(page: TiffPage, header: Header) -> None:
    """Refuse a header that declares more than can be read."""
    lengths = [_count(header, key) for key in ("frames", "slices", "channels")]
    shape = (*lengths, page.imagelength, page.imagewidth)
    check_size(shape, math.prod(lengths), "The image that the ImageJ header declares")


def add_metadata(layout: Metadata, page: TiffPage, header: Header) -> Metadata:
    """Return `layout` with what ImageJ's `header` states."""
    # Bio-Formats also counts the samples of a colour picture as channels, but gives no mode.
    is_composite = "mode" in header and 1 < _count(header, "channels") == page.samplesperpixel
    metadata = replace(layout, details=replace(layout.details, composite=is_composite))
    metadata = metadata.with_colours(_colours(header))
    metadata = _with_pixel_size(metadata, page, header)
    metadata = _with_time_step(metadata, header)
    return _with_labels(metadata, header)


def with_calibrated_values(stored: StoredImage, header: Header) -> StoredImage:
    """Return the signed values that ImageJ stores as unsigned. Note any other calibration."""
    pixels = stored.pixels
    function = parse_number(header.get("cf"))
    if function is None or function == _NO_FUNCTION or pixels.dtype.kind == "f":
        return stored

    if function == _STRAIGHT_LINE and parse_number(header.get("c1")) == 1:
        offset = parse_number(header.get("c0"))
        is_signed = offset == -_SIGNED_OFFSET and pixels.dtype.itemsize == 2
        if is_signed and pixels.dtype.kind == "u":
            # The subtraction wraps around, which leaves the bits of the signed value.
            wrapped = np.subtract(pixels, np.uint16(_SIGNED_OFFSET))
            return replace(stored, pixels=wrapped.astype(np.int16))
        if is_signed or offset == 0:
            return stored
    return replace(stored, metadata=stored.metadata.with_notes(_IGNORED_FUNCTION))


def _count(header: Header, key: str) -> int:
    return max(int(parse_number(header.get(key)) or 1), 1)


def _unit(header: Header, key: str, default: str) -> str:
    unit = str(header.get(key) or default).strip()
    if unit.lower() in ("inch", "inches", "in"):
        return tags.INCH
    return unit


def _with_pixel_size(metadata: Metadata, page: TiffPage, header: Header) -> Metadata:
    # ImageJ keeps Y and X in the resolution tags, and their unit in its header.
    unit = _unit(header, "unit", tags.resolution_unit(page))
    x_unit = unit
    if _counts_per_centimetre(page, unit):
        x_unit = "cm"
    size = PixelSize(
        y=tags.size_from_resolution(page, "YResolution", _unit(header, "yunit", x_unit)),
        x=tags.size_from_resolution(page, "XResolution", x_unit),
    )

    width = tags.length_of_pixel(page, "XResolution")
    is_unknown_unit = spelled(unit) != PIXELS and tags.in_micrometres(1, unit) is None
    if is_unknown_unit and width not in (None, 1):
        return metadata.with_notes(ignored_pixel_size(f"a pixel of {width:.4g} {unit:.20}"))

    spacing = parse_number(header.get("spacing"))
    # ImageJ leaves out a spacing of 1. Micro-Manager, which writes such headers too, does not.
    is_stack = "Z" in metadata.axes or UNNAMED_AXIS in metadata.axes
    is_calibrated = size.x is not None and "unit" in header and x_unit == unit
    if "spacing" not in header and is_stack and is_calibrated:
        spacing = 1
    if spacing is not None and (size.x is not None or unit != tags.INCH):
        # A stack that was taken downwards has a negative spacing.
        size = replace(size, z=tags.in_micrometres(abs(spacing), _unit(header, "zunit", unit)))
    return replace(metadata, pixel_size=size)


def _counts_per_centimetre(page: TiffPage, unit: str) -> bool:
    """Tell whether the tags count per centimetre although the header says micrometres."""
    if tags.resolution_unit(page) != "cm" or spelled(unit) != MICROMETRE:
        return False
    if unit == "um":  # as Micro-Manager writes it, and ImageJ reads it
        return True
    width = tags.length_of_pixel(page, "XResolution")
    return width is not None and width < _SMALLEST_LIGHT_PIXEL


def _with_time_step(metadata: Metadata, header: Header) -> Metadata:
    unit = str(header.get("tunit", "sec"))
    if unit.lower().startswith("frame"):  # a placeholder
        return metadata
    return with_time_step(metadata, interval=parse_number(header.get("finterval")), unit=unit)


def _with_labels(metadata: Metadata, header: Header) -> Metadata:
    # ImageJ labels planes, not channels, and the channels change fastest.
    labels = header.get("Labels", [])
    if not isinstance(labels, list):
        labels = [labels]
    # The lines after the first hold the plane's own metadata.
    titles = tuple(str(label).split("\n")[0] for label in labels)
    first_of_each = titles[: _count(header, "channels")]
    if titles == first_of_each and are_names(titles):
        return replace(metadata, channel_names=titles)
    return replace(metadata, details=replace(metadata.details, channel_aliases=first_of_each))


def _colours(header: Header) -> list[str]:
    luts = header.get("LUTs", [])
    if not isinstance(luts, list):
        luts = [luts]
    tables = [np.asarray(lut) for lut in luts]
    if any(table.shape != _LUT_SHAPE for table in tables):
        return []
    return [ramp_colour(table.T) for table in tables]
