"""What the OME-XML of a TIFF states."""

from dataclasses import replace
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from tifffile import TiffFile

from ....core.units import MICROMETRE, micrometres
from ...metadata import Metadata, PixelSize, parse_bit_depth


def find_images(tif: TiffFile, expected_count: int) -> list[Element]:
    """Return the XML's images. If their count is unexpected, only those with planes in `tif`."""
    try:
        root = ElementTree.fromstring(tif.ome_metadata or "")
    except ElementTree.ParseError:
        # Micro-Manager stacks are indexed without their XML, which can be malformed.
        return []
    images = root.findall("{*}Image")
    if len(images) == expected_count:
        return images
    return [image for image in images if _has_planes_in(image, tif.filename, root.get("UUID"))]


def scene_name(tif: TiffFile, image: Element) -> str:
    """Return the name of an image, or an empty string."""
    stage_label = image.find("{*}StageLabel")
    # Micro-Manager names every image after the file.
    if tif.is_micromanager and stage_label is not None:
        return stage_label.get("Name", "")
    return image.get("Name", "")


def add_metadata(layout: Metadata, image: Element) -> Metadata:
    """Return `layout` with the pixel size, channel names and bit depth that `image` states."""
    pixels = image.findall("{*}Pixels")[0]
    return replace(
        layout,
        pixel_size=_pixel_size(pixels),
        channel_names=tuple(channel.get("Name", "") for channel in pixels.findall("{*}Channel")),
        bit_depth=_bit_depth(pixels, layout.bit_depth),
    )


def _has_planes_in(image: Element, file_name: str, file_uuid: str | None) -> bool:
    for block in image.findall("{*}Pixels/{*}TiffData"):
        link = block.find("{*}UUID")
        if link is None:
            return True  # planes without a link lie in the file that holds the XML
        if link.text == file_uuid or link.get("FileName") == file_name:
            return True
    return False


def _pixel_size(pixels: Element) -> PixelSize:
    size = PixelSize(
        z=_physical_size(pixels, "Z"),
        y=_physical_size(pixels, "Y"),
        x=_physical_size(pixels, "X"),
    )
    states_unit = "PhysicalSizeXUnit" in pixels.attrib
    if size.is_one_micrometre and not states_unit:
        return PixelSize()
    return size


def _physical_size(pixels: Element, axis: str) -> float | None:
    unit = pixels.get(f"PhysicalSize{axis}Unit", MICROMETRE)  # the schema's default
    return micrometres(pixels.get(f"PhysicalSize{axis}"), unit)


def _bit_depth(pixels: Element, depth_in_tags: int | None) -> int | None:
    significant_bits = parse_bit_depth(pixels.get("SignificantBits"))
    # Either may only repeat the width of the type, so the smaller says more.
    stated = [depth for depth in (significant_bits, depth_in_tags) if depth is not None]
    return min(stated, default=None)
