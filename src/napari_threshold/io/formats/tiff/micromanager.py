"""What Micro-Manager states in its summary, and in a tag of each plane."""

import math
from collections.abc import Mapping
from dataclasses import replace

from tifffile import TiffFile

from ....core.limits import check_size
from ....core.units import MICROMETRE, micrometres, seconds
from ...metadata import Metadata, PixelSize, parse_number
from ...palettes import hex_colour
from ...timing import UNEVEN_TIME

# The axes in the order of the columns of the index map.
_AXIS_KEYS = ("Channels", "Slices", "Frames", "Positions")


def check_declared_size(tif: TiffFile) -> None:
    """Refuse a stack that declares more than can be read."""
    summary = _summary(tif)
    index_map = (tif.micromanager_metadata or {})["IndexMap"]
    lengths = []
    for column, key in enumerate(_AXIS_KEYS):
        indexed = int(index_map[:, column].max(initial=0)) + 1
        lengths.append(max(indexed, int(parse_number(summary.get(key)) or 1)))
    page = tif.pages.first
    shape = (*lengths, page.imagelength, page.imagewidth)
    check_size(shape, math.prod(lengths), "The image that Micro-Manager declares")


def add_metadata(metadata: Metadata, tif: TiffFile) -> Metadata:
    """Fill in what the OME-XML or the ImageJ header of the file has left open."""
    stated = {**_summary(tif), **_as_mapping(tif.pages.first.tags.valueof("MicroManagerMetadata"))}

    size = metadata.pixel_size
    width = _first_number(stated, "PixelSizeUm", "PixelSize_um")
    if width == 0 and size.is_one_micrometre:  # what it writes for an uncalibrated objective
        size = PixelSize()
    z_step = abs(_first_number(stated, "z-step_um") or 0)
    own_size = PixelSize(
        z=micrometres(z_step, MICROMETRE),
        y=micrometres(width, MICROMETRE),
        x=micrometres(width, MICROMETRE),
    )
    interval = seconds(_first_number(stated, "Interval_ms", "WaitInterval"), "ms")
    if any(note.code == UNEVEN_TIME.code for note in metadata.notes):
        interval = None
    names = metadata.channel_names
    if not any(names):
        names = tuple(str(name) for name in _as_list(stated.get("ChNames")))

    metadata = replace(
        metadata,
        pixel_size=size.completed_by(own_size),
        time_step=metadata.time_step or interval,
        channel_names=names,
    )
    if any(metadata.details.channel_colours):
        return metadata
    return metadata.with_colours(_colour(each) for each in _as_list(stated.get("ChColors")))


def _summary(tif: TiffFile) -> Mapping[str, object]:
    return _as_mapping((tif.micromanager_metadata or {}).get("Summary"))


def _as_mapping(stated: object) -> Mapping[str, object]:
    if isinstance(stated, dict):
        return stated
    return {}


def _as_list(stated: object) -> list[object]:
    if isinstance(stated, list):
        return stated
    return []


def _first_number(stated: Mapping[str, object], *keys: str) -> float | None:
    """Return a number whose key differs between the versions of Micro-Manager."""
    numbers = (parse_number(stated.get(key)) for key in keys)
    return next((number for number in numbers if number is not None), None)


def _colour(stated: object) -> str:
    # A signed integer, whose four bytes are alpha, red, green and blue.
    if not isinstance(stated, int):
        return ""
    return hex_colour((stated % 2**24).to_bytes(3, "big"))
