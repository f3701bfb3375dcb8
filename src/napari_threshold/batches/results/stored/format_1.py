"""The migration from format 1.

That has ``run.json``, and beside it for each input ``KEY.record.json`` and ``KEY.objects.json``,
with a row for each object. It knows an input by its absolute path, size and time alone, and keeps
no fingerprint of what it wrote.
"""

import filecmp
import os
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from ....core.arrays import Number
from ....core.atomic import remove
from ....core.progress import with_progress
from ...records import (
    UNNAMED,
    Columns,
    FailedScene,
    FileRecord,
    LabelFile,
    Location,
    SceneRecord,
    SegmentedScene,
    StructureRecord,
)
from ...settings import RunSettings
from ..fingerprint import Fingerprint, Stamp, digest_of, stamp_of
from ..labels import pixel_counts
from ..shifts import Shift
from .documents import Json, key_of, load
from .record_document import checked_labels_path, decode_card, decode_row
from .settings_document import FORMAT_1_POOL
from .state import STATE_FOLDER, StoredState, layout_of

_RECORDS = "*.record.json"
_OBJECTS = "*.objects.json"


def migrate(root: Path, settings: RunSettings) -> None:
    """Convert the results folder `root`. Until the last step, it is a whole folder of format 1."""
    state = StoredState(root)
    remove(state.records_path)  # of a migration that was killed
    sources = {}
    for path in sorted(state.path.glob(_RECORDS)):
        document = load(path)
        if document:
            sources[path] = Path(document["source"])
    shift = _shift_of_project(root, list(sources.values()))
    for path in with_progress(list(sources)):
        source = sources[path]
        moved = source
        if shift is not None:
            moved = shift.applied_to(source) or source
        _migrate_record(root, path, moved, settings.key)
    state.write_settings(settings)


def remove_files(root: Path) -> None:
    """Delete the records of format 1 from a folder that was migrated."""
    for pattern in _RECORDS, _OBJECTS:
        for path in (root / STATE_FOLDER).glob(pattern):
            remove(path)


def pool_key(files: list[Path]) -> str:
    """Return the key that format 1 gave to a pool of these files."""
    entries = []
    for file in files:
        stamp = stamp_of([file])
        entries.append([str(file), [stamp.size, stamp.modified_ns]])
    return FORMAT_1_POOL + key_of(entries)


# Where the folder came from


def _shift_of_project(root: Path, sources: list[Path]) -> Shift | None:
    """Return how the results and their inputs were moved or copied together, if they were."""
    known = set(sources)
    votes = Counter(shift for source in sources for shift in _likely_shifts(root, source, known))
    for shift, _ in votes.most_common(1):
        return shift
    return None


def _likely_shifts(root: Path, source: Path, sources: set[Path]) -> Iterator[Shift]:
    for old in reversed(source.parents):
        for new in (root, *root.parents):
            shift = Shift(old, new)
            if old != new and _explains(shift, root, source, sources):
                yield shift


def _explains(shift: Shift, root: Path, source: Path, sources: set[Path]) -> bool:
    moved = shift.new / source.relative_to(shift.old)
    if not os.path.exists(source):  # noqa: PTH110 (unlike pathlib's, it never raises)
        return os.path.exists(moved)  # noqa: PTH110
    if moved in sources:
        return False
    original_root = shift.old / root.relative_to(shift.new)
    with suppress(OSError):
        return (original_root / STATE_FOLDER).is_dir() or filecmp.cmp(source, moved, shallow=False)
    return False


# A record


def _migrate_record(root: Path, path: Path, moved: Path, settings_key: str) -> None:
    """Convert a record. One whose objects are lost is made to lack them, and so is redone."""
    state = StoredState(root)
    document = load(path)
    key = path.name.split(".")[0]
    stored_objects = load(path.with_name(f"{key}.objects.json"))
    objects_of_scene = _by_scene(stored_objects.get("rows", []))
    rows_of_scene = _by_scene(document["rows"])

    scenes: list[SceneRecord] = []
    tables = []
    for card in document["cards"]:
        name = card["scene"]
        if "error" in card:
            scenes.append(FailedScene(name, cause=card["error"]))
            continue
        table = _columns(objects_of_scene[name])
        rows = rows_of_scene[name]
        tables.append(table)
        scenes.append(
            SegmentedScene(
                name=name,
                structures={UNNAMED: StructureRecord(layout_of(table), decode_card(card))},
                labels={UNNAMED: _label_file(root, rows[0]["labels"], objects_of_scene[name])},
                rows=tuple(decode_row(_upgraded_row(row)) for row in rows),
            )
        )

    objects_digest = ""
    if stored_objects:
        objects_digest = state.write_objects(key, tables)
    source = Path(document["source"])
    size, modified_ns = document["stamp"]
    record = FileRecord(
        key=key,
        source=Location(source, Location.of(moved, root).relative),
        name=document["name"],
        fingerprint=_fingerprint(Stamp(size, modified_ns, signature=""), [moved, source]),
        settings_key=settings_key,
        scenes=tuple(scenes),
        object_columns={UNNAMED: tuple(document["columns"])},
        objects_digest=objects_digest,
        converted=True,
    )
    state.write_record(record)


def _fingerprint(recorded: Stamp, places: list[Path]) -> Fingerprint:
    """Take the digest from a file that format 1 would have called unchanged, if there is one."""
    for place in places:
        stamp = stamp_of([place])
        if stamp.has_size_and_time_of(recorded):
            return Fingerprint(stamp, digest_of([place]))
    return Fingerprint(recorded, digest=None)


def _label_file(root: Path, path: str, objects: list[Json]) -> LabelFile:
    """Take labels for unedited if each has as many pixels as were measured."""
    measured: Counter[int] = Counter()
    for row in objects:
        measured[row["label"]] += row["pixels"]
    if pixel_counts(root / checked_labels_path(path)) != measured:
        return LabelFile(path, digest=None)
    return LabelFile(path, digest_of([root / path]), inferred=True)


def _by_scene(rows: list[Json]) -> dict[str, list[Json]]:
    rows_of_scene = defaultdict(list)
    for row in rows:
        rows_of_scene[row["scene"]].append(row)
    return rows_of_scene


def _columns(rows: list[Json]) -> Columns:
    if not rows:
        return {}
    columns = {}
    for name in rows[0]:
        if name == "scene":
            continue
        values = [row[name] for row in rows]
        if None in values:
            columns[name] = np.array(values, float)
        else:
            columns[name] = np.array(values)
    return columns


def _upgraded_row(row: Json) -> Json:
    thresholds = [_number(text) for text in row["thresholds"].split()]
    return row | {"thresholds": thresholds, "time": None}


def _number(text: str) -> Number:
    try:
        return int(text)
    except ValueError:
        return float(text)
