"""Labels as OME-TIFF."""

from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
from tifffile import TiffFile, TiffWriter

from ....core.arrays import Array
from ....core.units import MICROMETRE
from ...metadata import Metadata
from .ome import OUR_CREATOR, OUR_LABELS_NAME

_OME_SCHEMA = "http://www.openmicroscopy.org/Schemas/OME/2016-06"
_XML_DECLARATION = b'<?xml version="1.0" encoding="UTF-8"?>'
_IMAGEJ_VERSION = "1.11a"  # the customary one in headers that other programs write
_MICROMETRES_PER_CM = 1e4
# A classic TIFF ends at 4 GiB. The margin is for pixels that grow when they are compressed.
_MAX_CLASSIC_BYTES = 2**32 - 2**26
# An upper estimate for the tags of one page.
_DIRECTORY_BYTES = 512


def write_ome_tiff(path: Path, labels: Array, metadata: Metadata) -> None:
    """Write labels whose axes are in ``TZYX`` order, in the smallest type that holds them."""
    smallest_type = np.min_scalar_type(int(labels.max()))
    labels = labels.astype(smallest_type, order="C", copy=False)
    height, width = labels.shape[-2:]
    planes = labels.reshape(-1, height, width)
    # The compressed size is not known beforehand, so assume that nothing is saved.
    needs_bigtiff = labels.nbytes + len(planes) * _DIRECTORY_BYTES > _MAX_CLASSIC_BYTES

    size = metadata.pixel_size
    resolution = None
    resolution_unit = None
    if size.x is not None and size.y is not None:
        resolution = (_MICROMETRES_PER_CM / size.x, _MICROMETRES_PER_CM / size.y)
        resolution_unit = "centimeter"

    description: bytes | None = _ome_xml(labels, metadata)
    with TiffWriter(path, bigtiff=needs_bigtiff, ome=False) as tif:
        for index, plane in enumerate(planes):  # singly, or a narrow X would pass for samples
            # Given metadata, tifffile adds a second description, which is then overwritten.
            second_description: dict[str, str] | None = None
            if index == 0 and len(planes) > 1:
                second_description = {}
            tif.write(
                plane,
                photometric="minisblack",
                # Every TIFF reader knows deflate, and its fastest level does well on labels.
                compression="zlib",
                compressionargs={"level": 1},
                resolution=resolution,
                resolutionunit=resolution_unit,
                description=description,
                software=OUR_CREATOR,
                metadata=second_description,
            )
            description = None  # only the first page holds the XML

    if len(planes) > 1:
        with TiffFile(path, mode="r+") as written:
            last_description = written.pages.first.tags.get("ImageDescription", index=1)
            assert last_description is not None
            last_description.overwrite(_imagej_header(labels, metadata))


def _imagej_header(labels: Array, metadata: Metadata) -> str:
    """Describe a stack to plain ImageJ, as Micro-Manager does.

    ImageJ reads the last description of a page, and readers of OME-TIFF the first.
    """
    lengths = dict(zip(metadata.axes, labels.shape, strict=True))
    lines = [
        f"ImageJ={_IMAGEJ_VERSION}",
        f"slices={lengths.get('Z', 1)}",
        f"frames={lengths.get('T', 1)}",
        "hyperstack=true",
    ]
    size = metadata.pixel_size
    if size.x is not None and size.y is not None:
        lines.append("unit=um")  # in this spelling, ImageJ converts the tags' centimetres
        if size.z is not None:
            lines.append(f"spacing={size.z}")
    if "T" in metadata.axes and metadata.time_step:
        lines.append(f"finterval={metadata.time_step}")
    return "\n".join(lines) + "\n"


def _ome_xml(labels: Array, metadata: Metadata) -> bytes:
    # tifffile's own XML has a UUID that differs on each run. A single file needs none.
    root = Element("OME", xmlns=_OME_SCHEMA, Creator=OUR_CREATOR)
    image = SubElement(root, "Image", ID="Image:0", Name=OUR_LABELS_NAME)
    pixels = SubElement(
        image, "Pixels", ID="Pixels:0", DimensionOrder="XYZCT", Type=labels.dtype.name
    )

    lengths = {"T": 1, "C": 1, "Z": 1}
    lengths.update(zip(metadata.axes, labels.shape, strict=True))
    for axis, length in lengths.items():
        pixels.set(f"Size{axis}", str(length))
    for axis in metadata.axes:
        size = metadata.pixel_size.along(axis)
        if size is not None:
            pixels.set(f"PhysicalSize{axis}", repr(size))
            pixels.set(f"PhysicalSize{axis}Unit", MICROMETRE)
    if "T" in metadata.axes and metadata.time_step:
        pixels.set("TimeIncrement", repr(float(metadata.time_step)))
        pixels.set("TimeIncrementUnit", "s")

    SubElement(pixels, "Channel", ID="Channel:0:0", SamplesPerPixel="1")
    SubElement(pixels, "TiffData", IFD="0", PlaneCount=str(lengths["T"] * lengths["Z"]))
    # Bio-Formats drops the whole XML if µ is written as a character reference.
    return _XML_DECLARATION + tostring(root, encoding="unicode").encode("utf-8")
