"""What the plain tags of a TIFF state."""

from tifffile import COMPRESSION, PHOTOMETRIC, RESUNIT, TIFF, TiffPage

from ....core.units import MICROMETRE, micrometres
from ...metadata import UNNAMED_AXIS, Metadata, PixelSize, parse_number
from ...printing import MICROMETRES_PER_INCH, is_for_print
from .planes import Planes

# tifffile's letters for a bare sequence of pages, and for an axis of unknown meaning.
_UNNAMED_LETTERS = "IQ"

INCH = "inch"
_RESOLUTION_UNITS = {
    RESUNIT.INCH: INCH,
    RESUNIT.CENTIMETER: "cm",
    RESUNIT.MILLIMETER: "mm",
    RESUNIT.MICROMETER: MICROMETRE,
}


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
    """Return the unit of the resolution tags, or an empty string if they have none."""
    return _RESOLUTION_UNITS.get(page.tags.valueof("ResolutionUnit", RESUNIT.INCH), "")


def length_of_pixel(page: TiffPage, tag: str) -> float | None:
    """Return the side of a pixel in the unit of a resolution `tag`, whatever that is."""
    fraction = page.tags.valueof(tag)
    if not isinstance(fraction, tuple) or len(fraction) < 2:
        return None
    pixel_count = parse_number(fraction[0])
    length = parse_number(fraction[1])
    if not pixel_count or not length:
        return None
    return length / pixel_count


def size_from_resolution(page: TiffPage, tag: str, unit: str) -> float | None:
    """Return the pixel size in µm, from a `tag` that counts pixels per `unit`."""
    length = length_of_pixel(page, tag)
    size = in_micrometres(length, unit)
    if size is None or unit not in ("cm", INCH):
        return size
    is_placeholder = length == 1
    if is_placeholder or is_for_print(MICROMETRES_PER_INCH / size, stated_per_inch=unit == INCH):
        return None
    return size


def in_micrometres(length: float | None, unit: str) -> float | None:
    """Convert a length whose unit is metric or the inch."""
    if unit == INCH and length is not None:
        return micrometres(length * MICROMETRES_PER_INCH, MICROMETRE)
    return micrometres(length, unit)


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
