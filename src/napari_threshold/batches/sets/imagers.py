"""The names that plate imagers give their files, as patterns."""

import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from .side_files import split_name, without_id

_IMAGEXPRESS = re.compile(
    r"(?P<plate>.+_)?[A-Z]{1,2}\d\d(?P<site>_s\d+)?"
    r"(?:(?P<channel>_w\d)(?P<id>[0-9A-Fa-f-]{4,})?)?(?P<z>_z\d+)?(?P<time>_t\d+)?"
)
_IMAGEXPRESS_FIELDS = {"site": "_s", "channel": "_w", "z": "_z", "time": "_t"}
_TIME_FOLDER = re.compile(r"(TimePoint_)\d+", re.IGNORECASE)
_Z_FOLDER = re.compile(r"(ZStep_)\d+", re.IGNORECASE)
_HARMONY = re.compile(r"(?P<well>r\d+c\d+)f\d+p\d+-ch\d+(?:(?P<sk>sk)\d+fk\d+fl\d+|t\d+)")
_CELLVOYAGER = re.compile(r".+_[A-Z]{1,2}\d\d_T\d+F\d+L\d+A\d+Z\d+C\d+")


def imager_pattern(files: list[Path]) -> tuple[str, str] | None:
    """Return the imager that named at least half of the files, and the pattern of most of those."""
    for imager, pattern_of in _IMAGERS.items():
        texts = Counter(text for text in map(pattern_of, files) if text is not None)
        if texts and 2 * texts.total() >= len(files):
            # Projections lie beside the folders of planes, and may be as many.
            best = max(texts, key=lambda text: ("{z}/" in text, texts[text]))
            return imager, best
    return None


def _imagexpress(path: Path) -> str | None:
    stem = split_name(path.name)[0]
    match = _IMAGEXPRESS.fullmatch(without_id(stem))
    if match is None:
        return None
    folders = _imagexpress_folders(path)
    if not (match["site"] or match["channel"] or folders or without_id(stem) != stem):
        return None  # anybody may end a name with a well
    text = folders
    if match["plate"]:
        text += "{plate}_"
    text += "{well}"
    for name, mark in _IMAGEXPRESS_FIELDS.items():
        if name == "channel" and match["id"]:
            text += "_w{channel:1}*"
        elif match[name]:
            text += f"{mark}{{{name}}}"
    return text + path.suffix.lower()


def _imagexpress_folders(path: Path) -> str:
    text = ""
    folder = path.parent
    for name, spelling in (("z", _Z_FOLDER), ("time", _TIME_FOLDER)):
        match = spelling.fullmatch(folder.name)
        if match is not None:
            text = f"{match[1]}{{{name}}}/{text}"
            folder = folder.parent
    return text


def _harmony(path: Path) -> str | None:
    match = _HARMONY.fullmatch(split_name(path.name)[0])
    if match is None:
        return None
    text = "r{row}c{column}f{site}p{z}-ch{channel}"
    if match["sk"]:
        text += "sk{time}fk*fl*"
    else:
        text += "t{time}"
    folder = path.parent
    if folder.name == match["well"]:
        text = "r{row}c{column}/" + text
        folder = folder.parent
    if folder.name.lower() == "images":  # the names hold no plate, but the export's folder does
        text = f"{{plate}}/{folder.name}/{text}"
    return text + path.suffix.lower()


def _cellvoyager(path: Path) -> str | None:
    if _CELLVOYAGER.fullmatch(split_name(path.name)[0]) is None:
        return None
    # L is the time line and A the action, which differs between the channels of one field.
    return "{plate}_{well}_T{time}F{site}L*A*Z{z}C{channel}" + path.suffix.lower()


_IMAGERS: dict[str, Callable[[Path], str | None]] = {
    "CellVoyager": _cellvoyager,
    "Operetta/Harmony": _harmony,
    "ImageXpress": _imagexpress,
}
