"""Labels as OME-TIFF."""

from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
import tifffile

from ...core.units import MICROMETRE

_SCHEMA = "http://www.openmicroscopy.org/Schemas/OME/2016-06"
_CLASSIC_BYTES = 2**32 - 2**26
_DIRECTORY_BYTES = 512


def write(path: Path, data: Any, axes: str, sizes: dict[str, float]) -> None:
    """Write a numpy array whose `axes` are in ``TZYX`` order, with its pixel `sizes` in µm."""
    data = data.astype(np.min_scalar_type(int(data.max())), order="C", copy=False)
    planes = data.reshape(-1, *data.shape[-2:])
    # The compressed size is not known beforehand, so assume that nothing is saved.
    big = data.nbytes + len(planes) * _DIRECTORY_BYTES > _CLASSIC_BYTES
    with tifffile.TiffWriter(path, bigtiff=big, ome=False) as tif:
        for index, plane in enumerate(planes):  # singly, or a narrow X would pass for samples
            tif.write(
                plane,
                photometric="minisblack",
                # Every TIFF reader knows deflate, and its fastest level does well on labels.
                compression="zlib",
                compressionargs={"level": 1},
                resolution=(1e4 / sizes["X"], 1e4 / sizes["Y"]) if sizes else None,
                resolutionunit="centimeter" if sizes else None,
                description=None if index else _ome_xml(data, axes, sizes),
                software="napari-threshold",
                metadata=None,
            )


def _ome_xml(data: Any, axes: str, sizes: dict[str, float]) -> bytes:
    # tifffile's own XML has a UUID that differs on each run. A single file needs none.
    shape = dict.fromkeys("TCZ", 1) | dict(zip(axes, data.shape, strict=True))
    attributes = {"ID": "Pixels:0", "DimensionOrder": "XYZCT", "Type": data.dtype.name}
    attributes |= {f"Size{axis}": str(length) for axis, length in shape.items()}
    for axis, size in sizes.items():
        attributes |= {f"PhysicalSize{axis}": repr(size), f"PhysicalSize{axis}Unit": MICROMETRE}
    root = Element("OME", xmlns=_SCHEMA, Creator="napari-threshold")
    pixels = SubElement(
        SubElement(root, "Image", ID="Image:0", Name="labels"), "Pixels", attributes
    )
    SubElement(pixels, "Channel", ID="Channel:0:0", SamplesPerPixel="1")
    SubElement(pixels, "TiffData", IFD="0", PlaneCount=str(shape["T"] * shape["Z"]))
    return b'<?xml version="1.0" encoding="UTF-8"?>' + bytes(tostring(root, encoding="us-ascii"))
