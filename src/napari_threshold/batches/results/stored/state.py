"""What a results folder remembers, file by file."""

import hashlib
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ....core.atomic import DRAFT_PATTERN, atomic, remove
from ....core.notes import ThresholdError
from ...records import UNNAMED, Columns, FileRecord, SegmentedScene, TableLayout
from ...settings import RunSettings
from ..fingerprint import digest_of_file
from .documents import FORMAT, KEY_LENGTH, key_of, load, save
from .record_document import decode_record, encode_record
from .settings_document import decode_settings, encode_settings

STATE_FOLDER = ".napari-threshold"
_BLOCK_ROWS = 1 << 15  # objects that are read at a time: as text, some tens of megabytes


def layout_of(table: Columns) -> TableLayout:
    """Return what a record needs to read a stored table."""
    dtypes = {name: column.dtype.str for name, column in table.items()}
    return TableLayout(dtypes, length=max(map(len, table.values()), default=0))


def free_key(name: str, taken: set[str]) -> str:
    """Return a key for a new record, and add it to those `taken`."""
    key = key_of(name)
    while key in taken:
        key = key_of(key)
    taken.add(key)
    return key


class StoredState:
    """What the results folder `root` remembers."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self.path = root / STATE_FOLDER
        self.lock_path = self.path / "lock"
        self.records_path = self.path / "records"
        self._staging_path = self.path / "staging"
        self._settings_path = self.path / "run.json"
        self._next_settings_path = self.path / "next.json"
        self._written_path = self.path / "written.json"
        self._lines_path = self.path / "gates.json"

    # The settings

    def read_format(self) -> int | None:
        """Return the number of the folder's format, if it has one. A newer one is refused."""
        number: int | None = load(self._settings_path).get("format")
        if number is not None and number > FORMAT:
            raise ThresholdError(
                f"A newer release wrote {self._root}. Upgrade, or use another folder."
            )
        return number

    def read_settings(self) -> RunSettings | None:
        """Return the settings of the run that the folder holds, if any."""
        if self.read_format() is None:
            return None
        return decode_settings(load(self._settings_path))

    def write_settings(self, settings: RunSettings) -> None:
        """Store the settings of the run that the folder holds."""
        document = encode_settings(settings)
        if key_of(document) != key_of(load(self._settings_path)):
            save(self._settings_path, document)

    def read_next_settings(self) -> RunSettings | None:
        """Return the settings of a run that set out to overwrite the results, if any."""
        document = load(self._next_settings_path)
        if not document:
            return None
        return decode_settings(document)

    def write_next_settings(self, settings: RunSettings) -> None:
        """Store the settings of a run that sets out to overwrite the results."""
        save(self._next_settings_path, encode_settings(settings))

    def commit_to_next_settings(self) -> None:
        """Note that the old results are about to make way, after which there is no way back."""
        save(self._next_settings_path, load(self._next_settings_path) | {"committed": True})

    def has_undecided_settings(self) -> bool:
        """Tell whether a run set out to overwrite the results, and has not touched them yet."""
        document = load(self._next_settings_path)
        return bool(document) and not document.get("committed", False)

    def adopt_next_settings(self) -> None:
        """Make the next settings the folder's own."""
        self._next_settings_path.replace(self._settings_path)

    def remove_next_settings(self) -> None:
        """Forget the next settings."""
        remove(self._next_settings_path)

    # The published files

    def read_written(self) -> dict[str, list[str]]:
        """Return for each published file, by name, the digests that show it to be unedited."""
        return load(self._written_path)

    def write_written(self, digests: dict[str, list[str]]) -> None:
        """Store what `read_written` returns."""
        if digests != self.read_written():
            save(self._written_path, dict(sorted(digests.items())))

    def read_lines(self) -> dict[str, float]:
        """Return where the line of each gate lay when the tables were last written."""
        return load(self._lines_path)

    def write_lines(self, thresholds: dict[str, float]) -> None:
        """Store what `read_lines` returns."""
        if key_of(thresholds) != key_of(self.read_lines()):
            save(self._lines_path, thresholds)

    # The records

    def read_record(self, key: str) -> FileRecord | None:
        """Return a record, unless it is absent or damaged."""
        return _load_record(self._record_path(key))

    def read_records(self) -> Iterator[FileRecord]:
        """Yield every whole record, in no useful order."""
        return self._load_records("*.record.json")

    def write_record(self, record: FileRecord) -> None:
        """Store a record whose labels and objects are in place."""
        save(self._record_path(record.key), encode_record(record))

    def remove_record(self, key: str) -> None:
        """Delete a record. Its objects go with the next `sweep`."""
        remove(self._record_path(key))

    def read_pending(self) -> Iterator[FileRecord]:
        """Yield the records that wait to take their place."""
        return self._load_records("*.pending.json")

    def write_pending(self, record: FileRecord) -> None:
        """Store a record whose labels are staged. From here on, a kill does not lose it."""
        save(self._pending_path(record.key), encode_record(record))

    def adopt_pending(self, key: str) -> None:
        """Let a pending record take its place."""
        self._pending_path(key).replace(self._record_path(key))

    def remove_pending(self, key: str) -> None:
        """Give up a pending record."""
        remove(self._pending_path(key))

    def staging_stem(self, key: str, scene_name: str, part: str = UNNAMED) -> Path:
        """Return where a scene's labels wait for their name, less the extension."""
        names = [key, scene_name]
        if part != UNNAMED:
            names.append(part)
        return self._staging_path / key_of(names)

    def sweep(self) -> int:
        """Delete what no record needs, and return how many records were damaged.

        Nothing may be pending.
        """
        needed = set()
        for record in self.read_records():
            needed.add(self._record_path(record.key))
            needed.add(self._objects_path(record.key, record.objects_digest))
        needless = [path for path in self.records_path.glob("*") if path not in needed]
        for path in (*needless, self._staging_path, *self.path.glob(DRAFT_PATTERN)):
            remove(path)
        return sum(path.name.endswith(".record.json") for path in needless)

    # The objects

    def write_objects(self, key: str, tables: Iterable[Columns]) -> str:
        """Store the tables of a record's segmented scenes, and return the digest for the record."""
        columns = [np.ascontiguousarray(column) for table in tables for column in table.values()]
        digest = hashlib.sha256()
        for column in columns:
            digest.update(column.view(np.uint8).data)
        with atomic(self._objects_path(key, digest.hexdigest())) as draft, draft.open("wb") as file:
            for column in columns:
                file.write(column.view(np.uint8).data)
        return digest.hexdigest()

    def has_objects(self, record: FileRecord) -> bool:
        """Tell whether a record's objects are there, and whole."""
        path = self._objects_path(record.key, record.objects_digest)
        return digest_of_file(path) == record.objects_digest

    def read_objects(
        self, record: FileRecord, structure: str, only: Collection[str] | None = None
    ) -> Iterator[tuple[SegmentedScene, Columns]]:
        """Yield one structure's objects in blocks of bounded length, each with its scene.

        With `only`, no other column is read.
        """
        table_start = 0
        with self._objects_path(record.key, record.objects_digest).open("rb") as file:
            for scene in record.segmented:
                for name, stored in scene.structures.items():
                    layout = stored.objects
                    if name == structure:
                        for block in _read_table(file, table_start, layout, only):
                            yield scene, block
                    row_bytes = sum(np.dtype(text).itemsize for text in layout.dtypes.values())
                    table_start += layout.length * row_bytes

    def _record_path(self, key: str) -> Path:
        return self.records_path / f"{key}.record.json"

    def _pending_path(self, key: str) -> Path:
        return self.records_path / f"{key}.pending.json"

    def _objects_path(self, key: str, digest: str) -> Path:
        # Named by their contents, so that new objects never replace those of the record in force.
        return self.records_path / f"{key}-{digest[:KEY_LENGTH]}.columns"

    def _load_records(self, pattern: str) -> Iterator[FileRecord]:
        for path in sorted(self.records_path.glob(pattern)):
            record = _load_record(path)
            if record is not None:
                yield record


def _read_table(
    file: BinaryIO, start: int, layout: TableLayout, only: Collection[str] | None
) -> Iterator[Columns]:
    dtypes = {name: np.dtype(text) for name, text in layout.dtypes.items()}
    for first_row in range(0, layout.length, _BLOCK_ROWS):
        row_count = min(_BLOCK_ROWS, layout.length - first_row)
        column_start = start
        block = {}
        for name, dtype in dtypes.items():
            if only is None or name in only:
                file.seek(column_start + first_row * dtype.itemsize)
                block[name] = np.frombuffer(file.read(row_count * dtype.itemsize), dtype)
            column_start += layout.length * dtype.itemsize
        yield block


def _load_record(path: Path) -> FileRecord | None:
    try:
        record = decode_record(load(path))
    except (AttributeError, KeyError, TypeError, ValueError):
        return None
    if path.name.split(".")[0] != record.key:  # a copy, as syncing programs make them
        return None
    return record
