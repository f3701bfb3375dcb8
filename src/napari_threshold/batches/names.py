"""The names of label files."""

import re
from collections.abc import Iterable
from pathlib import Path

from .records import FileRecord

_EXTENSION = re.compile(r"(\.ome)?\.\w+$", re.IGNORECASE)
_FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f]')  # by Windows, the strictest
_MAX_BYTES = 180  # of the 255 that a name may have, leaving room for a number and an extension


def label_names(files: list[Path], records: Iterable[FileRecord]) -> dict[Path, str]:
    """Give each file a name that no other has, in any letter case. One with a record keeps its."""
    known = {str(record.source): record.name for record in records}
    taken = {name.casefold() for name in known.values()}
    names = {}
    for file in files:
        name = known.get(str(file))
        if name is None:
            name = _free_name(_safe_name(_EXTENSION.sub("", file.name)), taken)
            taken.add(name.casefold())
        names[file] = name
    return names


def scene_stem(file_name: str, index: int, scene: str) -> str:
    """Return where a scene's labels go. Those of a file with several scenes share a folder."""
    if not scene:
        return file_name
    return f"{file_name}/{index}-{_safe_name(scene)}"


def _free_name(wanted: str, taken: set[str]) -> str:
    name = wanted
    repeat = 1
    while name.casefold() in taken:
        repeat += 1
        name = f"{wanted}-{repeat}"
    return name


def _safe_name(text: str) -> str:
    """Return `text` as a file name that any system takes."""
    encodable = text.encode(errors="replace").decode()
    allowed = _FORBIDDEN.sub("_", encodable)
    short = allowed.encode()[:_MAX_BYTES].decode(errors="ignore")
    return short.strip(". ") or "image"
