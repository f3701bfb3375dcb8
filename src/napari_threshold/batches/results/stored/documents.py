"""JSON documents on disk, and the parts that several kinds of them share."""

import hashlib
import json
from pathlib import Path
from typing import Any, TypeAlias

from ....core.atomic import atomic
from ....core.notes import Note
from ...records import (
    Location,
)

FORMAT = 4
KEY_LENGTH = 20  # hexadecimal digits: 80 bits, so that no two keys meet

Json: TypeAlias = dict[str, Any]


def key_of(value: object) -> str:
    """Return a short name for plain data."""
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:KEY_LENGTH]


def load(path: Path) -> Json:
    """Return what a file holds, or nothing if it is absent or incomplete."""
    try:
        return dict(json.loads(path.read_bytes()))
    except (FileNotFoundError, TypeError, ValueError):
        return {}


def save(path: Path, document: Json) -> None:
    """Write a document, whole or not at all."""
    with atomic(path) as draft:
        draft.write_text(json.dumps(document))


def encode_location(location: Location) -> Json:
    """Return the document of a file's place."""
    return {"path": str(location.path), "relative": location.relative}


def decode_location(location: Json) -> Location:
    """Return the place in a document."""
    return Location(Path(location["path"]), location["relative"])


def encode_note(note: Note) -> Json:
    """Return the document of a note."""
    return {"code": note.code, "message": note.message, "remedy": note.remedy}


def decode_note(note: Json) -> Note:
    """Return the note in a document."""
    return Note(code=note["code"], message=note["message"], remedy=note["remedy"])
