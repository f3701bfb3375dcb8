"""The stored format of a batch. No other module knows it, so migrations belong here.

Format 1 is a hidden folder of JSON files in the results folder:

``run.json``
    The format's number, and the settings.
``KEY.record.json``
    An input's record. KEY is a digest of its absolute path. ``rows`` holds the summary rows of all
    its scenes, and ``cards`` has an entry for each scene.
``KEY.objects.json``
    Its objects, a row each.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

from ..core.arrays import Number
from ..core.atomic import atomic, remove
from ..core.notes import Note, ThresholdError
from ..recipe.recipe import Recipe, stored_fields
from ..recipe.unused import not_given_by_hand
from .records import (
    Card,
    FailedScene,
    Figures,
    FileRecord,
    SceneRecord,
    SceneRow,
    SegmentedScene,
    TableRow,
)
from .settings import Pool, Request, RunSettings
from .stamp import Stamp, stamp_of

FORMAT = 1
STATE_FOLDER = ".napari-threshold"
_KEY_LENGTH = 20  # hexadecimal digits: 80 bits, so that no two paths meet

_Json: TypeAlias = dict[str, Any]


class StoredState:
    """What the results folder `root` remembers."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self.path = root / STATE_FOLDER

    def read_settings(self) -> RunSettings | None:
        """Return the settings of the run that the folder holds, if any."""
        document = _load(self._settings_path)
        if not document:
            return None
        if document["format"] > FORMAT:
            raise ThresholdError(
                f"A newer release wrote {self._root}. Upgrade, or use another folder."
            )
        return _decode_settings(document)

    def write_settings(self, settings: RunSettings) -> None:
        """Store the settings of a new run."""
        _save(self._settings_path, _encode_settings(settings))

    def read_record(self, source: Path) -> FileRecord | None:
        """Return the record of an input, if it has one."""
        return _load_record(self._record_path(source))

    def read_records(self) -> Iterator[FileRecord]:
        """Yield every record, in no useful order."""
        for path in sorted(self.path.glob("*.record.json")):
            record = _load_record(path)
            if record is not None:
                yield record

    def read_objects(self, source: Path) -> list[TableRow]:
        """Return the measured objects of an input, each with its scene."""
        return list(_load(self._objects_path(source)).get("rows", []))

    def write_record(self, record: FileRecord, objects: list[TableRow]) -> None:
        """Store what became of an input. The record comes last, as the sign that it is done."""
        _save(self._objects_path(record.source), {"rows": objects})
        _save(self._record_path(record.source), _encode_record(record))

    def remove_record(self, source: Path) -> None:
        """Delete the record of an input, and its objects."""
        remove(self._record_path(source))
        remove(self._objects_path(source))

    def pool_key(self, files: list[Path]) -> str:
        """Return a name for these very files, which changes if any of them does."""
        return _digest([(str(file), _encode_stamp(stamp_of(file))) for file in files])

    @property
    def _settings_path(self) -> Path:
        return self.path / "run.json"

    def _record_path(self, source: Path) -> Path:
        return self.path / f"{_digest(str(source))}.record.json"

    def _objects_path(self, source: Path) -> Path:
        return self.path / f"{_digest(str(source))}.objects.json"


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:_KEY_LENGTH]


def _load(path: Path) -> _Json:
    """Return what a file holds, or nothing if it is absent or a power cut left it incomplete."""
    try:
        return dict(json.loads(path.read_bytes()))
    except (FileNotFoundError, ValueError):
        return {}


def _load_record(path: Path) -> FileRecord | None:
    document = _load(path)
    if not document:
        return None
    return _decode_record(document)


def _save(path: Path, document: _Json) -> None:
    with atomic(path) as draft:
        draft.write_text(json.dumps(document))


# The settings


def _encode_settings(settings: RunSettings) -> _Json:
    request = settings.request
    document: _Json = {
        "format": FORMAT,
        "recipe": stored_fields(request.recipe),
        "axes": request.axes,
        "pool": request.pool_key,
    }
    if request.pixel_size is not None:
        document["pixel_size"] = dict(request.pixel_size)
    if settings.pool is not None:
        document["applied"] = stored_fields(settings.applied_recipe)
        document["notes"] = [_encode_note(note) for note in settings.pool.notes]
        document["dtype"] = settings.pool.dtype
    return document


def _decode_settings(document: _Json) -> RunSettings:
    recipe = not_given_by_hand(Recipe(**document["recipe"]))
    request = Request(
        recipe,
        axes=document["axes"],
        pool_key=document["pool"],
        pixel_size=document.get("pixel_size"),
    )
    if request.pool_key is None:
        return RunSettings(request)
    pool = Pool(
        thresholds=tuple(document["applied"]["params"]["values"]),
        notes=tuple(_decode_note(note) for note in document["notes"]),
        dtype=document["dtype"],
    )
    return RunSettings(request, pool)


def _encode_note(note: Note) -> _Json:
    return {"code": note.code, "message": note.message, "remedy": note.remedy}


def _decode_note(note: _Json) -> Note:
    return Note(code=note["code"], message=note["message"], remedy=note["remedy"])


# A file's record


def _encode_record(record: FileRecord) -> _Json:
    rows: list[_Json] = []
    cards: list[_Json] = []
    for scene in record.scenes:
        if isinstance(scene, FailedScene):
            rows.append(
                {"scene": scene.name, "status": "error", "notes": scene.cause, "labels": None}
            )
            cards.append({"scene": scene.name, "error": scene.cause})
        else:
            rows.extend(_encode_row(row, scene) for row in scene.rows)
            cards.append(_encode_card(scene.card, scene.name))
    return {
        "source": str(record.source),
        "name": record.name,
        "stamp": _encode_stamp(record.stamp),
        "rows": rows,
        "cards": cards,
        "columns": record.object_columns,
    }


def _decode_record(document: _Json) -> FileRecord:
    rows_of_scene = defaultdict(list)
    for row in document["rows"]:
        rows_of_scene[row["scene"]].append(row)
    scenes = [_decode_scene(card, rows_of_scene[card["scene"]]) for card in document["cards"]]
    size, modified_ns = document["stamp"]
    return FileRecord(
        source=Path(document["source"]),
        name=document["name"],
        stamp=Stamp(size, modified_ns),
        scenes=tuple(scenes),
        object_columns=tuple(document["columns"]),
    )


def _encode_stamp(stamp: Stamp) -> list[int]:
    return [stamp.size, stamp.modified_ns]


def _decode_scene(card: _Json, rows: list[_Json]) -> SceneRecord:
    if "error" in card:
        return FailedScene(card["scene"], cause=card["error"])
    return SegmentedScene(
        name=card["scene"],
        labels=rows[0]["labels"],  # every row repeats it
        rows=tuple(_decode_row(row) for row in rows),
        card=_decode_card(card),
    )


def _encode_row(row: SceneRow, scene: SegmentedScene) -> _Json:
    return {
        "frame": row.frame,
        "plane": row.plane,
        "region": row.region,
        "threshold": row.threshold,
        "foreground_share": row.foreground_share,
        "count": row.count,
        "notes": row.notes,
        "thresholds": " ".join(map(str, row.thresholds)),
        "scene": scene.name,
        "status": "ok",
        "labels": scene.labels,
    }


def _decode_row(row: _Json) -> SceneRow:
    return SceneRow(
        frame=row["frame"],
        plane=row["plane"],
        region=row["region"],
        threshold=row["threshold"],
        thresholds=tuple(_decode_number(text) for text in row["thresholds"].split()),
        foreground_share=row["foreground_share"],
        count=row["count"],
        notes=row["notes"],
    )


def _decode_number(text: str) -> Number:
    try:
        return int(text)
    except ValueError:
        return float(text)


def _encode_card(card: Card, scene_name: str) -> _Json:
    return {
        "scene": scene_name,
        "notes": card.notes,
        "jpeg": card.jpeg,
        "bars": card.bars,
        "cuts": card.cuts,
        "threshold": card.figures.threshold,
        "share": card.figures.foreground_share,
        "count": card.figures.count,
        "frames": card.frame_count,
    }


def _decode_card(card: _Json) -> Card:
    figures = Figures(
        threshold=card["threshold"], foreground_share=card["share"], count=card["count"]
    )
    return Card(
        notes=tuple(card["notes"]),
        jpeg=card["jpeg"],
        bars=tuple(card["bars"]),
        cuts=tuple(card["cuts"]),
        figures=figures,
        frame_count=card["frames"],
    )
