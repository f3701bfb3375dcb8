"""Settings and records as JSON."""

import hashlib
import json
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from ....core.atomic import atomic
from ....core.notes import Note
from ....recipe.asked import Asked, checked_asked
from ....recipe.assay.assay import Assay, assay_as_saved, stored_assay
from ....recipe.recipe import Recipe, stored_fields
from ....recipe.unused import not_given_by_hand
from ...given_labels import GivenLabels
from ...records import (
    UNNAMED,
    Card,
    FailedScene,
    Figures,
    FileRecord,
    FrameRow,
    LabelFile,
    Location,
    SceneRecord,
    SceneRow,
    SegmentedScene,
    SkippedScene,
    StructureRecord,
    TableLayout,
)
from ...sets.image_set import ImageSet, Member
from ...settings import Pool, Request, RunSettings
from ..fingerprint import Fingerprint, Stamp
from ..names import EXPORTS_FOLDER, LABELS_FOLDER

FORMAT = 4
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


def settings_key(request: Request, pools: Mapping[str, Pool]) -> str:
    """Return a name for all that decides an image's results. Gates do not."""
    found: object
    if isinstance(request.recipe, Assay):
        structures = stored_assay(request.recipe)["structures"]
        found = [sorted(structures.items()), sorted(request.labels.names)]
    else:
        found = stored_fields(request.recipe)
    deciding: list[object] = [found, request.axes, _encode_pixel_size(request)]
    if request.each is not None:
        deciding.append(dict(request.each.fields))
    if request.pattern is not None:
        deciding.append(request.pattern)
    for _, pool in sorted(pools.items()):
        deciding.extend([pool.thresholds, pool.dtype, dict(pool.fitted)])
    return key_of(deciding)


def encode_settings(settings: RunSettings) -> Json:
    """Return the document of a run's settings."""
    request = settings.request
    document: Json = {
        "format": FORMAT,
        "key": settings.key,
        "axes": request.axes,
        "pattern": request.pattern,
        "pixel_size": _encode_pixel_size(request),
        "pool": request.pool_key,
        "pools": {name: _encode_pool(pool) for name, pool in settings.pools.items()},
        "labels": {name: _encode_location(each) for name, each in request.labels.places.items()},
        "saved_labels": request.labels.saved,
        "from_napari": settings.from_napari,
    }
    if isinstance(request.recipe, Assay):
        document["assay"] = stored_assay(request.recipe)
    else:
        document["recipe"] = stored_fields(request.recipe)
    if isinstance(settings.asked, Assay):
        document["asked_assay"] = stored_assay(settings.asked)
    elif settings.asked is not None:
        document["asked"] = dict(settings.asked.fields)
    if request.each is not None:
        document["asked_of_each"] = dict(request.each.fields)
    return document


def decode_settings(document: Json) -> RunSettings:
    """Return the settings in a document of any format."""
    if document["format"] == 1:
        document = _settings_in_format_2(document)
    if document["format"] == 2:
        document = _settings_in_format_3(document)
    recipe: Recipe | Assay
    if "assay" in document:
        recipe = assay_as_saved(document["assay"])
    else:
        recipe = not_given_by_hand(Recipe(**document["recipe"]))
    asked: Asked | Assay | None
    if "asked_assay" in document:
        asked = assay_as_saved(document["asked_assay"])
    else:
        asked = _decode_asked(document.get("asked"))

    places = {name: _decode_location(each) for name, each in document.get("labels", {}).items()}
    request = Request(
        recipe,
        axes=document["axes"],
        pattern=document.get("pattern"),
        pool_key=document["pool"],
        pixel_size=document["pixel_size"],
        each=_decode_asked(document.get("asked_of_each")),
        labels=GivenLabels(places, tuple(document.get("saved_labels", ()))),
    )
    pools = {name: _decode_pool(pool) for name, pool in document.get("pools", {}).items()}
    key = document["key"] or settings_key(request, pools)
    return RunSettings(request, pools, key, asked, document.get("from_napari", False))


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
    if document["pool"] is not None:
        upgraded["pools"] = {UNNAMED: document}  # a pool's members lay among the others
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


def _encode_pool(pool: Pool) -> Json:
    return {
        "thresholds": pool.thresholds,
        "notes": [encode_note(note) for note in pool.notes],
        "dtype": pool.dtype,
        "fitted": dict(pool.fitted),
    }


def _decode_pool(pool: Json) -> Pool:
    return Pool(
        thresholds=tuple(pool["thresholds"]),
        notes=tuple(decode_note(note) for note in pool["notes"]),
        dtype=pool["dtype"],
        fitted=pool["fitted"],
    )


def _encode_location(location: Location) -> Json:
    return {"path": str(location.path), "relative": location.relative}


def _decode_location(location: Json) -> Location:
    return Location(Path(location["path"]), location["relative"])


def encode_note(note: Note) -> Json:
    """Return the document of a note."""
    return {"code": note.code, "message": note.message, "remedy": note.remedy}


def decode_note(note: Json) -> Note:
    """Return the note in a document."""
    return Note(code=note["code"], message=note["message"], remedy=note["remedy"])


# An input's record


def encode_record(record: FileRecord) -> Json:
    """Return the document of a record."""
    given = record.given_labels
    return {
        "key": record.key,
        "name": record.name,
        "settings": record.settings_key,
        "source": _encode_location(record.source) | _encode_fingerprint(record.fingerprint),
        "given_labels": {name: _encode_fingerprint(each) for name, each in given.items()},
        "scenes": [_encode_scene(scene) for scene in record.scenes],
        "columns": record.object_columns,
        "objects": record.objects_digest,
        "converted": record.converted,
        "scene_columns": record.scene_columns,
        "set": _encode_set(record.image_set),
        "reviews": record.reviews_digest,
    }


def decode_record(document: Json) -> FileRecord:
    """Return the record in a document of format 2 or later."""
    if "given_labels" not in document:
        document = _record_in_format_3(document)
    given = document["given_labels"]
    return FileRecord(
        key=document["key"],
        source=_decode_location(document["source"]),
        name=document["name"],
        fingerprint=_decode_fingerprint(document["source"]),
        settings_key=document["settings"],
        scenes=tuple(_decode_scene(scene) for scene in document["scenes"]),
        object_columns={name: tuple(names) for name, names in document["columns"].items()},
        objects_digest=document["objects"],
        converted=document.get("converted", False),
        scene_columns=document.get("scene_columns", {}),
        grouped=_decode_set(document.get("set"), Path(document["source"]["path"])),
        given_labels={name: _decode_fingerprint(each) for name, each in given.items()},
        reviews_digest=document.get("reviews"),
    )


def _record_in_format_3(document: Json) -> Json:
    scenes = []
    for scene in document["scenes"]:
        if "error" not in scene:
            structure = {"objects": scene["objects"], "card": scene["card"], "classes": None}
            scene = scene | {
                "structures": {UNNAMED: structure},
                "labels": {UNNAMED: scene["labels"]},
                "frames": [],
            }
        scenes.append(scene)
    columns = {UNNAMED: document["columns"]}
    return document | {"given_labels": {}, "scenes": scenes, "columns": columns}


def _encode_set(image_set: ImageSet) -> Json | None:
    if image_set.is_lone_file:
        return None
    files = []
    for member in image_set.members:
        files.append({"path": image_set.way_to(member)} | member.position._asdict())
    return {
        "files": files,
        "columns": dict(image_set.columns),
        "spellings": dict(image_set.spellings),
        "problem": image_set.problem,
    }


def _decode_set(document: Json | None, first: Path) -> ImageSet | None:
    if document is None:
        return None
    members = []
    for file in document["files"]:
        path = Path(os.path.normpath(first.parent / file["path"]))
        members.append(Member(path, channel=file["channel"], z=file["z"], time=file["time"]))
    return ImageSet(tuple(members), document["columns"], document["problem"], document["spellings"])


def _encode_fingerprint(fingerprint: Fingerprint) -> Json:
    return {
        "size": fingerprint.stamp.size,
        "modified_ns": fingerprint.stamp.modified_ns,
        "signature": fingerprint.stamp.signature,
        "digest": fingerprint.digest,
    }


def _decode_fingerprint(file: Json) -> Fingerprint:
    return Fingerprint(Stamp(file["size"], file["modified_ns"], file["signature"]), file["digest"])


def _encode_scene(scene: SceneRecord) -> Json:
    if isinstance(scene, FailedScene):
        return {"name": scene.name, "error": scene.cause, "excluded": scene.excluded}
    if isinstance(scene, SkippedScene):
        return {"name": scene.name, "skipped": True}
    return {
        "name": scene.name,
        "structures": {name: _encode_structure(each) for name, each in scene.structures.items()},
        "labels": {part: _encode_labels(labels) for part, labels in scene.labels.items()},
        "rows": [_encode_row(row) for row in scene.rows],
        "frames": [_encode_frame(row) for row in scene.frames],
        "recipe": scene.own_recipe,
        "corrected": scene.corrected,
        "unapplied": scene.unapplied,
        "excluded": scene.excluded,
        "own_thresholds": scene.own_thresholds,
        "unapplied_thresholds": scene.unapplied_thresholds,
    }


def _decode_scene(scene: Json) -> SceneRecord:
    if "error" in scene:
        return FailedScene(scene["name"], cause=scene["error"], excluded=scene.get("excluded"))
    if "skipped" in scene:
        return SkippedScene(scene["name"])
    own_thresholds = scene.get("own_thresholds", {})
    return SegmentedScene(
        name=scene["name"],
        structures={name: _decode_structure(each) for name, each in scene["structures"].items()},
        labels={part: _decode_labels(labels) for part, labels in scene["labels"].items()},
        rows=tuple(decode_row(row) for row in scene["rows"]),
        frames=tuple(_decode_frame(row) for row in scene["frames"]),
        own_recipe=scene.get("recipe"),
        corrected=tuple(scene.get("corrected", ())),
        unapplied=tuple(scene.get("unapplied", ())),
        excluded=scene.get("excluded"),
        own_thresholds={name: tuple(each) for name, each in own_thresholds.items()},
        unapplied_thresholds=tuple(scene.get("unapplied_thresholds", ())),
    )


def _encode_structure(structure: StructureRecord) -> Json:
    return {
        "objects": {"dtypes": structure.objects.dtypes, "length": structure.objects.length},
        "card": _encode_card(structure.card),
        "classes": structure.classes,
    }


def _decode_structure(structure: Json) -> StructureRecord:
    classes = None
    if structure["classes"] is not None:
        classes = tuple(structure["classes"])
    layout = TableLayout(structure["objects"]["dtypes"], structure["objects"]["length"])
    return StructureRecord(layout, decode_card(structure["card"]), classes)


def _encode_labels(labels: LabelFile) -> Json:
    return {"path": labels.path, "digest": labels.digest, "inferred": labels.inferred}


def _decode_labels(labels: Json) -> LabelFile:
    return LabelFile(checked_labels_path(labels["path"]), labels["digest"], labels["inferred"])


def _encode_frame(row: FrameRow) -> Json:
    return {
        "frame": row.frame,
        "figures": row.figures,
        "unit": row.unit,
        "notes": row.notes,
        "time": row.time,
        "counted_pixels": row.counted_pixels,
    }


def _decode_frame(row: Json) -> FrameRow:
    pixels = row.get("counted_pixels", {})
    return FrameRow(row["frame"], row["figures"], row["unit"], row["notes"], row["time"], pixels)


def checked_labels_path(path: str) -> str:
    """Refuse a path that leads out of the labels or exports, whatever a record claims."""
    first, *rest = Path(path).parts
    if first not in (LABELS_FOLDER, EXPORTS_FOLDER) or not rest or ".." in rest:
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
        "corrections": row.corrections,
        "counted_pixels": row.counted_pixels,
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
        corrections=row.get("corrections", {}),
        counted_pixels=row.get("counted_pixels"),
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
        "size": card.figures.size,
        "shape": card.figures.shape,
        "focus": card.figures.focus,
        "frames": card.frame_count,
    }


def decode_card(card: Json) -> Card:
    """Return a card, which every format stores alike."""
    figures = Figures(
        threshold=card["threshold"],
        foreground_share=card["share"],
        count=card["count"],
        size=card.get("size", math.nan),
        shape=card.get("shape", math.nan),
        focus=card.get("focus", math.nan),
    )
    return Card(
        notes=tuple(card["notes"]),
        jpeg=card["jpeg"],
        bars=tuple(card["bars"]),
        cuts=tuple(card["cuts"]),
        figures=figures,
        frame_count=card["frames"],
    )
