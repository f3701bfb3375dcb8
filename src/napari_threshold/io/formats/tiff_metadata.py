"""Names and pixel sizes from OME-XML, the ImageJ description or the bare TIFF tags."""

import math
from typing import Any, NamedTuple
from xml.etree import ElementTree

from ...core.units import MICROMETRE, micrometres

_RESOLUTION_UNITS = {3: "cm", 4: "mm", 5: MICROMETRE}
_PRINT_DPI = (72, 96, 150, 200, 300, 600)
_INCH = 25400.0


class Description(NamedTuple):
    """What a file says about one scene. Sizes are in µm."""

    name: str
    sizes: dict[str, float | None]
    channels: list[str]


def describe(tif: Any, scenes: list[Any]) -> list[Description]:
    """Describe the scenes of a file, given the series that each comes from."""
    if tif.is_ome and all(series.kind in ("ome", "mmstack") for series in scenes):
        images = _ome_images(tif, len(scenes))
        if len(images) == len(scenes):
            return [_from_ome(image, tif.is_micromanager) for image in images]
    imagej = tif.imagej_metadata or {}
    return [_from_tags(series, imagej) for series in scenes]


def _ome_images(tif: Any, expected: int) -> list[ElementTree.Element]:
    """Return the images of the OME-XML, less those that lie in other files."""
    try:
        root = ElementTree.fromstring(tif.ome_metadata)
    except ElementTree.ParseError:
        # Micro-Manager stacks are indexed without their XML, which can be malformed.
        return []
    images = root.findall("{*}Image")
    if len(images) == expected:
        return images

    def is_here(block: ElementTree.Element) -> bool:
        file = block.find("{*}UUID")
        return file is None or file.text == root.get("UUID") or file.get("FileName") == tif.filename

    return [image for image in images if any(map(is_here, image.findall("{*}Pixels/{*}TiffData")))]


def _from_ome(image: ElementTree.Element, by_position: bool) -> Description:
    pixels = image.findall("{*}Pixels")[0]
    sizes = {
        axis: micrometres(
            pixels.get(f"PhysicalSize{axis}"), pixels.get(f"PhysicalSize{axis}Unit", MICROMETRE)
        )
        for axis in "ZYX"
    }
    if sizes["Y"] == sizes["X"] == 1 and "PhysicalSizeXUnit" not in pixels.attrib:
        sizes = {}
    # Micro-Manager names every image after the file.
    stage = image.find("{*}StageLabel") if by_position else None
    name = (image if stage is None else stage).get("Name", "")
    return Description(name, sizes, [c.get("Name", "") for c in pixels.findall("{*}Channel")])


def _from_tags(series: Any, imagej: dict[str, Any]) -> Description:
    tags = series.keyframe.tags
    unit = str(imagej.get("unit") or _RESOLUTION_UNITS.get(tags.valueof("ResolutionUnit"), ""))
    sizes = {
        "Z": micrometres(str(imagej.get("spacing")).lstrip("-"), str(imagej.get("zunit", unit))),
        "Y": _pixel_size(tags.valueof("YResolution"), str(imagej.get("yunit", unit))),
        "X": _pixel_size(tags.valueof("XResolution"), unit),
    }
    # ImageJ labels planes, and the labels name channels only if there is no other axis.
    labels = imagej.get("Labels")
    channels = [label.split("\n")[0] for label in labels] if isinstance(labels, list) else []
    return Description(str(series.name), sizes, channels)


def _pixel_size(resolution: tuple[int, int] | None, unit: str) -> float | None:
    if not resolution or not resolution[0]:
        return None
    pixels, length = resolution[:2]
    size = micrometres(length / pixels, unit)
    if size and unit == "cm":
        # Picture editors state print resolutions per centimetre too, often rounded.
        for_print = any(math.isclose(_INCH / size, dpi, rel_tol=0.015) for dpi in _PRINT_DPI)
        return None if for_print or pixels == length else size
    return size
