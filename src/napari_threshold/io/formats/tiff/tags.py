"""What the plain tags of a TIFF state."""

import math

from tifffile import COMPRESSION, PHOTOMETRIC, RESUNIT, TIFF, TiffPage

from ....core.units import MICROMETRE, micrometres
from ...metadata import UNNAMED_AXIS, Metadata, PixelSize
from .planes import Planes

# tifffile's letters for a bare sequence of pages, and for an axis of unknown meaning.
_UNNAMED_LETTERS = "IQ"

# The inch is left out: it is the tag's default, and mostly states a resolution for printing.
_RESOLUTION_UNITS = {
    RESUNIT.CENTIMETER: "cm",
    RESUNIT.MILLIMETER: "mm",
    RESUNIT.MICROMETER: MICROMETRE,
}
_MICROMETRES_PER_INCH = 25400.0
_USUAL_PRINT_DPI = (72, 96, 150, 200, 300, 600)
# 72 dots per inch, rounded to 28 per centimetre, are off by 1.2 %.
_PRINT_DPI_TOLERANCE = 0.015


def layout(planes: Planes) -> Metadata:
    """Return what every kind of TIFF states alike: its axes, and what its samples are."""
    page = planes.series.keyframe
    return Metadata(
        axes=tuple(_axis_name(letter) for letter in planes.axes),
        samples_are_colours=is_rgb(page),
        bit_depth=_bit_depth(page),
    )


def is_rgb(page: TiffPage) -> bool:
    """Tell whether a page decodes to red, green and blue."""
    if page.photometric == PHOTOMETRIC.YCBCR:
        # Only the JPEG decoder converts the colours.
        return page.compression in (COMPRESSION.JPEG, COMPRESSION.OJPEG)
    return page.photometric == PHOTOMETRIC.RGB


def pixel_size(page: TiffPage) -> PixelSize:
    """Return the pixel size that the resolution tags state."""
    unit = resolution_unit(page)
    return PixelSize(
        y=size_from_resolution(page, "YResolution", unit),
        x=size_from_resolution(page, "XResolution", unit),
    )


def resolution_unit(page: TiffPage) -> str:
    """Return the unit of the resolution tags if it is metric, or else an empty string."""
    return _RESOLUTION_UNITS.get(page.tags.valueof("ResolutionUnit"), "")


def size_from_resolution(page: TiffPage, tag: str, unit: str) -> float | None:
    """Return the pixel size in µm, from a `tag` that counts pixels per `unit`."""
    fraction = page.tags.valueof(tag)
    if not fraction:
        return None
    pixel_count, length = fraction[:2]
    if pixel_count == 0:
        return None

    size = micrometres(length / pixel_count, unit)
    if size is not None and unit == "cm":
        is_placeholder = pixel_count == length
        # Picture editors state print resolutions per centimetre too.
        if is_placeholder or _is_for_print(size):
            return None
    return size


def _is_for_print(size: float) -> bool:
    dpi = _MICROMETRES_PER_INCH / size
    return any(math.isclose(dpi, usual, rel_tol=_PRINT_DPI_TOLERANCE) for usual in _USUAL_PRINT_DPI)


def _axis_name(letter: str) -> str:
    if letter in "TCZYXS":
        return letter
    if letter in _UNNAMED_LETTERS:
        return UNNAMED_AXIS
    return TIFF.AXES_NAMES.get(letter, letter)


def _bit_depth(page: TiffPage) -> int | None:
    # Samples of unequal depth, as in RGB 565, are stretched to whole bytes when decoded.
    if not isinstance(page.bitspersample, int):
        return None
    used_bits = _bits_of_max_sample_value(page)
    if used_bits is None:
        return page.bitspersample
    return min(used_bits, page.bitspersample)


def _bits_of_max_sample_value(page: TiffPage) -> int | None:
    stated = page.tags.valueof("MaxSampleValue")
    if isinstance(stated, tuple):  # one for each sample
        stated = max(stated[:3], default=None)  # without alpha
    if not isinstance(stated, int) or stated <= 0:
        return None
    # Some programs put the brightest pixel here. Only 2ⁿ − 1 states a depth.
    bits = stated.bit_length()
    if stated != 2**bits - 1:
        return None
    return bits
