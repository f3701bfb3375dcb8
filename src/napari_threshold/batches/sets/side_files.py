"""What plate imagers write beside their images, and into their names."""

import re
from pathlib import Path

from ...io.formats.registry import SUFFIXES

_GUID = r"[0-9A-F]{8}(?:-[0-9A-F]{4}){3}-[0-9A-F]{12}"
# ImageXpress ends a name with its well, site or wavelength, and then an id with nothing between.
_LAST_FIELD = r"(?:^|_)(?:[A-Z]{1,2}\d\d|s\d+|w\d)"
_WITH_ID = re.compile(rf"(.*{_LAST_FIELD})_?\[?{_GUID}\]?", re.IGNORECASE)
_THUMBNAIL = re.compile(rf"{_LAST_FIELD}_thumb(?!nail)", re.IGNORECASE)
_CORRECTION = re.compile(r"DC_\w*CMOS|DC_.*CAM\d|SC_BP\d")  # CellVoyager's dark field and shading


def split_name(name: str) -> tuple[str, str]:
    """Return a name without its image extension, and that. ".ome.tif" is one extension."""
    stem, dot, last = name.rpartition(".")
    if not dot or f".{last.lower()}" not in SUFFIXES:
        return name, ""
    if stem.lower().endswith(".ome"):
        stem = stem[: -len(".ome")]
    return stem, name[len(stem) :]


def without_id(stem: str) -> str:
    """Return a name without the id that ImageXpress gives each file."""
    match = _WITH_ID.fullmatch(stem)
    if match is None:
        return stem
    return match[1]


def is_side_file(path: Path) -> bool:
    """Tell whether a file is an imager's thumbnail or correction image, and no field of view."""
    return bool(_THUMBNAIL.search(path.name) or _CORRECTION.match(path.name))
