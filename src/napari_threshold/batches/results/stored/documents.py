"""Settings and records as JSON."""

import hashlib
import json
from pathlib import Path
from typing import Any, TypeAlias

from ....core.atomic import atomic
from ....core.notes import Note
from ....recipe.asked import Asked, checked_asked
from ....recipe.recipe import Recipe, stored_fields
from ....recipe.unused import not_given_by_hand
from ...records import (
    Card,
    FailedScene,
    Figures,
    FileRecord,
    LabelFile,
    Location,
    SceneRecord,
    SceneRow,
    SegmentedScene,
    TableLayout,
)
from ...settings import Pool, Request, RunSettings
from ..fingerprint import Fingerprint, Stamp
from ..names import LABELS_FOLDER

FORMAT = 3
KEY_LENGTH = 20  # hexadecimal digits: 80 bits, so that no two keys meet
FORMAT_1_POOL = "format-1:"  # marks a pool's key that was made of paths, not of contents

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


# The settings


def settings_key(request: Request, pool: Pool | None) -> str:
    """Return a name for all that decides an image's results."""
    deciding = [stored_fields(request.recipe), request.axes, _encode_pixel_size(request)]
    if request.each is not None:
        deciding.append(dict(request.each.fields))
    if pool is None:
        return key_of(deciding)
    return key_of([*deciding, pool.thresholds, pool.dtype, dict(pool.fitted)])


def encode_settings(settings: RunSettings) -> Json:
    """Return the document of a run's settings."""
    request = settings.request
    document: Json = {
        "format": FORMAT,
        "key": settings.key,
        "recipe": stored_fields(request.recipe),
        "axes": request.axes,
        "pixel_size": _encode_pixel_size(request),
        "pool": request.pool_key,
    }
    if settings.asked is not None:
        document["asked"] = dict(settings.asked.fields)
    if request.each is not None:
        document["asked_of_each"] = dict(request.each.fields)
    if settings.pool is not None:
        document["thresholds"] = settings.pool.thresholds
        document["notes"] = [_encode_note(note) for note in settings.pool.notes]
        document["dtype"] = settings.pool.dtype
        document["fitted"] = dict(settings.pool.fitted)
    return document


def decode_settings(document: Json) -> RunSettings:
    """Return the settings in a document of any format."""
    if document["format"] == 1:
        document = _settings_in_format_2(document)
    if document["format"] == 2:
        document = _settings_in_format_3(document)
    recipe = not_given_by_hand(Recipe(**document["recipe"]))
    request = Request(
        recipe,
        axes=document["axes"],
        pool_key=document["pool"],
        pixel_size=document["pixel_size"],
        each=_decode_asked(document.get("asked_of_each")),
    )
    pool = None
    if request.pool_key is not None:
        pool = Pool(
            thresholds=tuple(document["thresholds"]),
            notes=tuple(_decode_note(note) for note in document["notes"]),
            dtype=document["dtype"],
            fitted=document["fitted"],
        )
    key = document["key"] or settings_key(request, pool)
    return RunSettings(request, pool, key, _decode_asked(document.get("asked")))


def _settings_in_format_2(document: Json) -> Json:
    # Format 1 does not say who made the recipe, so it may have been Auto.
    upgraded: Json = document | {"format": 2, "key": None, "pixel_size": None, "auto_given": {}}
    if document["pool"] is not None:
        upgraded["pool"] = FORMAT_1_POOL + document["pool"]
        upgraded["thresholds"] = document["applied"]["params"]["values"]
        upgraded["fitted"] = {}
    return upgraded


def _settings_in_format_3(document: Json) -> Json:
    upgraded: Json = document | {"format": 3}
    if "auto_given" in document:  # a whole recipe, of which Auto read only these fields
        given = document["auto_given"]
        names = [name for name in ("channel", "stains", "white") if given.get(name) is not None]
        upgraded["asked"] = {name: given[name] for name in names}
    return upgraded


def _decode_asked(fields: Json | None) -> Asked | None:
    if fields is None:
        return None
    return checked_asked(fields)


def _encode_pixel_size(request: Request) -> Json | None:
    if request.pixel_size is None:
        return None
    return dict(request.pixel_size)


def _encode_note(note: Note) -> Json:
    return {"code": note.code, "message": note.message, "remedy": note.remedy}


def _decode_note(note: Json) -> Note:
    return Note(code=note["code"], message=note["message"], remedy=note["remedy"])


# An input's record


def encode_record(record: FileRecord) -> Json:
    """Return the document of a record."""
    stamp = record.fingerprint.stamp
    return {
        "key": record.key,
        "name": record.name,
        "settings": record.settings_key,
        "source": {
            "path": str(record.source.path),
            "relative": record.source.relative,
            "size": stamp.size,
            "modified_ns": stamp.modified_ns,
            "signature": stamp.signature,
            "digest": record.fingerprint.digest,
        },
        "scenes": [_encode_scene(scene) for scene in record.scenes],
        "columns": record.object_columns,
        "objects": record.objects_digest,
        "converted": record.converted,
    }


def decode_record(document: Json) -> FileRecord:
    """Return the record in a document."""
    source = document["source"]
    stamp = Stamp(source["size"], source["modified_ns"], source["signature"])
    return FileRecord(
        key=document["key"],
        source=Location(Path(source["path"]), source["relative"]),
        name=document["name"],
        fingerprint=Fingerprint(stamp, source["digest"]),
        settings_key=document["settings"],
        scenes=tuple(_decode_scene(scene) for scene in document["scenes"]),
        object_columns=tuple(document["columns"]),
        objects_digest=document["objects"],
        converted=document.get("converted", False),
    )


def _encode_scene(scene: SceneRecord) -> Json:
    if isinstance(scene, FailedScene):
        return {"name": scene.name, "error": scene.cause}
    labels = scene.labels
    return {
        "name": scene.name,
        "labels": {"path": labels.path, "digest": labels.digest, "inferred": labels.inferred},
        "objects": {"dtypes": scene.objects.dtypes, "length": scene.objects.length},
        "rows": [_encode_row(row) for row in scene.rows],
        "card": _encode_card(scene.card),
        "recipe": scene.own_recipe,
    }


def _decode_scene(scene: Json) -> SceneRecord:
    if "error" in scene:
        return FailedScene(scene["name"], cause=scene["error"])
    labels = scene["labels"]
    return SegmentedScene(
        name=scene["name"],
        labels=LabelFile(checked_labels_path(labels["path"]), labels["digest"], labels["inferred"]),
        objects=TableLayout(scene["objects"]["dtypes"], scene["objects"]["length"]),
        rows=tuple(decode_row(row) for row in scene["rows"]),
        card=decode_card(scene["card"]),
        own_recipe=scene.get("recipe"),
    )


def checked_labels_path(path: str) -> str:
    """Refuse a path that leads out of the labels' folder, whatever a record claims."""
    first, *rest = Path(path).parts
    if first != LABELS_FOLDER or not rest or ".." in rest:
        raise ValueError(f"{path} is no place for labels")
    return path


def _encode_row(row: SceneRow) -> Json:
    return {
        "frame": row.frame,
        "plane": row.plane,
        "region": row.region,
        "threshold": row.threshold,
        "thresholds": row.thresholds,
        "foreground_share": row.foreground_share,
        "count": row.count,
        "notes": row.notes,
        "time": row.time,
        "count_range": row.count_range,
    }


def decode_row(row: Json) -> SceneRow:
    """Return a row of the summary."""
    count_range = None
    if row.get("count_range") is not None:
        low, high = row["count_range"]
        count_range = (low, high)
    return SceneRow(
        frame=row["frame"],
        plane=row["plane"],
        region=row["region"],
        threshold=row["threshold"],
        thresholds=tuple(row["thresholds"]),
        foreground_share=row["foreground_share"],
        count=row["count"],
        notes=row["notes"],
        time=row["time"],
        count_range=count_range,
    )


def _encode_card(card: Card) -> Json:
    return {
        "notes": card.notes,
        "jpeg": card.jpeg,
        "bars": card.bars,
        "cuts": card.cuts,
        "threshold": card.figures.threshold,
        "share": card.figures.foreground_share,
        "count": card.figures.count,
        "frames": card.frame_count,
    }


def decode_card(card: Json) -> Card:
    """Return a card, which every format stores alike."""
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
