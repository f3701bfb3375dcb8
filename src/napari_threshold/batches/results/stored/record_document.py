"""An input's record as JSON, in this format and from earlier ones."""

import math
import os
from pathlib import Path

from ...records import (
    UNNAMED,
    Card,
    FailedScene,
    Figures,
    FileRecord,
    FrameRow,
    LabelFile,
    SceneRecord,
    SceneRow,
    SegmentedScene,
    SkippedScene,
    StructureRecord,
    TableLayout,
)
from ...sets.image_set import ImageSet, Member
from ..fingerprint import Fingerprint, Stamp
from ..names import EXPORTS_FOLDER, LABELS_FOLDER
from .documents import Json, decode_location, encode_location


def encode_record(record: FileRecord) -> Json:
    """Return the document of a record."""
    given = record.given_labels
    return {
        "key": record.key,
        "name": record.name,
        "settings": record.settings_key,
        "source": encode_location(record.source) | _encode_fingerprint(record.fingerprint),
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
        source=decode_location(document["source"]),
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
