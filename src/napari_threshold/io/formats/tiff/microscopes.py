"""What Zeiss LSM and MetaMorph STK files state in their private tags."""

from dataclasses import replace

import numpy as np
from tifffile import TiffFile

from ....core.units import MICROMETRE, PIXELS, micrometres, spelled
from ....image.calibration import ignored_pixel_size
from ...metadata import Metadata, PixelSize, parse_number
from ...palettes import hex_colour
from ...timing import with_time_step

_MILLISECONDS_PER_SECOND = 1000
_SECONDS_PER_DAY = 86400


def add_lsm_metadata(layout: Metadata, tif: TiffFile) -> Metadata:
    """Return `layout` with what an LSM file states."""
    stated = tif.lsm_metadata or {}
    channels = stated.get("ChannelColors", {})
    size = PixelSize(
        z=micrometres(parse_number(stated.get("VoxelSizeZ")), "m"),
        y=micrometres(parse_number(stated.get("VoxelSizeY")), "m"),
        x=micrometres(parse_number(stated.get("VoxelSizeX")), "m"),
    )
    metadata = replace(layout, pixel_size=size, channel_names=tuple(channels.get("ColorNames", ())))
    metadata = metadata.with_colours(hex_colour(rgba[:3]) for rgba in channels.get("Colors", ()))

    interval = stated.get("TimeIntervall")  # so spelt by Zeiss
    stamps = list(stated.get("TimeStamps", ()))
    if len(stamps) != stated.get("DimensionTime"):  # then they also count positions or planes
        stamps = []
    return with_time_step(metadata, interval=interval, stamps=dict(enumerate(stamps)))


def add_stk_metadata(layout: Metadata, tif: TiffFile) -> Metadata:
    """Return `layout` with what an STK file states."""
    # A distance is a fraction, whose denominator may be zero.
    with np.errstate(divide="ignore", invalid="ignore"):
        stated = tif.stk_metadata or {}
    metadata = layout

    unit = str(stated.get("CalibrationUnits", ""))
    width = parse_number(stated.get("XCalibration"))
    if stated.get("SpatialCalibration", True) and width and spelled(unit) != PIXELS:
        size = PixelSize(
            y=micrometres(parse_number(stated.get("YCalibration")), unit),
            x=micrometres(width, unit),
        )
        metadata = replace(metadata, pixel_size=size)
        if size.x is None:
            metadata = metadata.with_notes(ignored_pixel_size(f"a pixel of {width:.4g} {unit:.20}"))

    planes = tif.pages.first.tags.valueof("UIC2tag")
    if planes is None:
        return metadata
    if "Z" in layout.axes:
        distance = parse_number(np.median(np.abs(planes["ZDistance"])))
        size = replace(metadata.pixel_size, z=micrometres(distance, MICROMETRE))
        metadata = replace(metadata, pixel_size=size)
    if "T" not in layout.axes:
        return metadata
    days = planes["DateCreated"].astype(float) - planes["DateCreated"][0]
    stamps = days * _SECONDS_PER_DAY + planes["TimeCreated"] / _MILLISECONDS_PER_SECOND
    return with_time_step(metadata, stamps=dict(enumerate(stamps)))
