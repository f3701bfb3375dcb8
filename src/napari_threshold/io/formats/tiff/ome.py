"""What the OME-XML of a TIFF states about one image."""

from dataclasses import replace
from xml.etree.ElementTree import Element

from tifffile import TiffFile

from ....core.units import MICROMETRE, PIXELS, micrometres, seconds, spelled
from ....image.calibration import ignored_pixel_size
from ...metadata import Metadata, PixelSize, parse_bit_depth, parse_number
from ...palettes import hex_colour
from ...timing import with_time_step
from .ome_set import OmeImage

OUR_CREATOR = "napari-threshold"
OUR_LABELS_NAME = "labels"

_DEFAULT_TIME_UNIT = "s"
_NO_LENGTHS = (PIXELS, "reference frame")


def scene_name(tif: TiffFile, image: OmeImage) -> str:
    """Return the name of an image, or an empty string."""
    stage_label = image.element.find("{*}StageLabel")
    # Micro-Manager names every image after the file.
    if tif.is_micromanager and stage_label is not None:
        return stage_label.get("Name", "")
    return image.element.get("Name", "")


def add_metadata(layout: Metadata, root: Element, image: OmeImage, in_tags: PixelSize) -> Metadata:
    """Return `layout` with what `image` states, and the size `in_tags` if it states none."""
    pixels = image.pixels
    channels = pixels.findall("{*}Channel")
    is_ours = root.get("Creator") == OUR_CREATOR and image.element.get("Name") == OUR_LABELS_NAME
    metadata = replace(
        layout,
        channel_names=tuple(channel.get("Name", "") for channel in channels),
        bit_depth=_bit_depth(pixels, layout.bit_depth),
        details=replace(layout.details, labels=is_ours),
    )
    metadata = metadata.with_colours(_colour(channel) for channel in channels)
    metadata = _with_pixel_size(metadata, pixels, in_tags)
    return with_time_step(
        metadata,
        interval=pixels.get("TimeIncrement"),
        unit=pixels.get("TimeIncrementUnit", _DEFAULT_TIME_UNIT),
        stamps=_time_stamps(pixels),
    )


def _with_pixel_size(metadata: Metadata, pixels: Element, in_tags: PixelSize) -> Metadata:
    size = PixelSize(
        z=_physical_size(pixels, "Z"),
        y=_physical_size(pixels, "Y"),
        x=_physical_size(pixels, "X"),
    )
    if size.is_one_micrometre and "PhysicalSizeXUnit" not in pixels.attrib:
        size = replace(size, y=None, x=None)
        if size.z == 1:
            size = PixelSize()
    if size.x is not None or size.y is not None:
        return replace(metadata, pixel_size=size)

    # Bio-Formats puts 1 µm into the tags of an image without a size.
    if in_tags.x is not None and not in_tags.is_one_micrometre:
        return replace(metadata, pixel_size=size.completed_by(in_tags))
    width = pixels.get("PhysicalSizeX", "0")
    unit = pixels.get("PhysicalSizeXUnit", MICROMETRE)
    is_placeholder = parse_number(width) in (0, 1) or spelled(unit) in _NO_LENGTHS
    if is_placeholder:
        return replace(metadata, pixel_size=size)
    return metadata.with_notes(ignored_pixel_size(f"a pixel of {width:.20} {unit:.20}"))


def _physical_size(pixels: Element, axis: str) -> float | None:
    unit = pixels.get(f"PhysicalSize{axis}Unit", MICROMETRE)  # the schema's default
    return micrometres(pixels.get(f"PhysicalSize{axis}"), unit)


def _time_stamps(pixels: Element) -> dict[int, float]:
    """Return the seconds at which each time point began."""
    stamps: dict[int, float] = {}
    frame_count = parse_number(pixels.get("SizeT")) or 1
    for plane in pixels.iterfind("{*}Plane"):
        frame = parse_number(plane.get("TheT"))
        delta = parse_number(plane.get("DeltaT"))
        unit = seconds(1, plane.get("DeltaTUnit", _DEFAULT_TIME_UNIT))
        if frame is None or delta is None or unit is None or not 0 <= frame < frame_count:
            continue
        stamp = delta * unit
        stamps[int(frame)] = min(stamp, stamps.get(int(frame), stamp))
    return stamps


def _colour(channel: Element) -> str:
    # A signed integer, whose four bytes are red, green, blue and alpha.
    number = parse_number(channel.get("Color"))
    if number is None:
        return ""
    red_green_blue = (int(number) % 2**32).to_bytes(4, "big")[:3]
    if not any(red_green_blue):
        return ""
    return hex_colour(red_green_blue)


def _bit_depth(pixels: Element, depth_in_tags: int | None) -> int | None:
    significant_bits = parse_bit_depth(pixels.get("SignificantBits"))
    # Either may only repeat the width of the type, so the smaller says more.
    stated = [depth for depth in (significant_bits, depth_in_tags) if depth is not None]
    return min(stated, default=None)
