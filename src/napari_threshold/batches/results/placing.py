"""How results take their place in the folder, and leave it.

New labels are staged, and their record is stored as pending. Each step from there can be done
again, so the next run finishes what a killed one began. A person's file is never moved.
"""

import os
import threading
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ...core.atomic import move, remove
from ..output.listing import ListedFile
from ..output.objects import ObjectTable
from ..records import FileRecord, LabelFile, LabelKey
from ..settings import RunSettings
from .fingerprint import digest_of
from .folder import ResultsFolder
from .labels import have_same_pixels, is_as_written, is_cut_short
from .names import extension_of, is_export, name_for, paths_beside

_one_at_a_time = threading.Lock()  # so that two threads never choose the same free name


def place(folder: ResultsFolder, record: FileRecord) -> None:
    """Give a pending record's labels their names, in place of those of the record before it."""
    with _one_at_a_time:
        old = folder.state.read_record(record.key)
        if old is not None:
            _retire(folder, old, record)
        for key, labels in record.label_files.items():
            staged = staged_path(folder, record, key)
            if not staged.exists():
                continue
            paths = paths_beside(labels.path)
            path = next(
                path for path in paths if _make_way(folder, folder.long_root / path, staged)
            )
            if path != labels.path:
                record = record.with_labels({key: replace(labels, path=path)})
                folder.state.write_pending(record)
            move(staged, folder.long_root / path)
        folder.state.adopt_pending(record.key)


def place_pending(folder: ResultsFolder) -> None:
    """Finish all that is pending: results, renamings, and a change of settings."""
    state = folder.state
    next_settings = state.read_next_settings()
    if next_settings is not None and has_pending_results(folder, next_settings):
        state.commit_to_next_settings()
        _leave_settings(folder, next_settings)
        state.adopt_next_settings()
    state.remove_next_settings()

    settings = state.read_settings()
    # All renamed labels make way first, since two images may have swapped their names.
    for record in state.read_pending():
        if settings is None or record.settings_key == settings.key:
            _stage_renamed(folder, record)
        else:
            state.remove_pending(record.key)
    for record in state.read_pending():
        place(folder, record)


def has_pending_results(folder: ResultsFolder, settings: RunSettings) -> bool:
    """Tell whether any image was segmented with these settings, and waits for its place."""
    pending = folder.state.read_pending()
    return any(record.settings_key == settings.key and record.segmented for record in pending)


def set_aside(folder: ResultsFolder, record: FileRecord) -> None:
    """Take a record out of the folder, keeping its objects and its labels."""
    _save_objects_aside(folder, record)
    for labels in record.label_files.values():
        path = folder.long_root / labels.path
        if is_as_written(path, labels):
            folder.aside.take(path)
            _remove_if_empty(folder, path.parent)
    folder.state.remove_record(record.key)


def _leave_settings(folder: ResultsFolder, next_settings: RunSettings) -> None:
    replaced = {record.key for record in folder.state.read_pending()}
    folder.published.set_aside(next_settings.request.shared_recipe)
    for record in folder.state.read_records():
        if record.key not in replaced:
            set_aside(folder, record)


def staged_path(folder: ResultsFolder, record: FileRecord, key: LabelKey) -> Path:
    """Return where some labels of a pending record wait."""
    stem = folder.state.staging_stem(record.key, *key)
    return Path(f"{stem}{extension_of(record.label_files[key].path)}")


def _stage_renamed(folder: ResultsFolder, record: FileRecord) -> None:
    """Stage the labels that a pending record takes over under another name."""
    old = folder.state.read_record(record.key)
    if old is None:
        return
    for key, labels in record.label_files.items():
        old_labels = old.label_files.get(key)
        staged = staged_path(folder, record, key)
        if old_labels is None or staged.exists():
            continue
        path = folder.long_root / old_labels.path
        is_placed = is_as_written(folder.long_root / labels.path, labels)
        if not is_placed and is_as_written(path, labels):
            move(path, staged)
            _remove_if_empty(folder, path.parent)


def _retire(folder: ResultsFolder, old: FileRecord, new: FileRecord) -> None:
    """Delete the old labels that have a replacement, and set the others aside."""
    same_image = old.fingerprint.digest == new.fingerprint.digest
    loses_results = old.converted  # the same labels may be measured otherwise
    for key, labels in old.label_files.items():
        path = folder.long_root / labels.path
        is_replaced = False
        if key in new.label_files:
            staged = staged_path(folder, new, key)
            if not staged.exists():  # it has its place already
                continue
            keeps_corrections = _corrected_in(old, key.scene) <= _corrected_in(new, key.scene)
            is_replaced = keeps_corrections and _replaces(staged, path, labels, same_image)
        if not is_replaced and not is_export(key.part):
            loses_results = True
        if not is_as_written(path, labels):
            continue
        if is_replaced:
            _discard(folder, path)
        else:
            folder.aside.take(path)
        _remove_if_empty(folder, path.parent)
    if loses_results:
        _save_objects_aside(folder, old)


def _corrected_in(record: FileRecord, scene: str) -> set[str]:
    return {name for each in record.segmented if each.name == scene for name in each.corrected}


def _replaces(staged: Path, path: Path, labels: LabelFile, same_image: bool) -> bool:
    if labels.inferred:
        return have_same_pixels(staged, path)
    return same_image


def _make_way(folder: ResultsFolder, path: Path, staged: Path) -> bool:
    """Free `path` for the staged labels, unless it may hold a person's work."""
    if not os.path.lexists(path):
        return True
    if path.is_symlink():
        return False
    # These are left by a run that lost its record, or by a power cut.
    if digest_of([path]) == digest_of([staged]) or (path.is_file() and path.stat().st_size == 0):
        _discard(folder, path)
        return True
    if is_cut_short(path) or have_same_pixels(path, staged):
        folder.aside.take(path)
        return True
    return False


def _discard(folder: ResultsFolder, path: Path) -> None:
    if not path.is_dir():
        remove(path)
        return
    # A store that was half deleted would pass for an edited one.
    hidden = folder.state.staging_stem(str(path), "discarded")
    remove(hidden)
    move(path, hidden)
    remove(hidden)


def _save_objects_aside(folder: ResultsFolder, record: FileRecord) -> None:
    if not record.segmented or not folder.state.has_objects(record):
        return
    files = [ListedFile(record.source.path.name, record, folder)]
    for structure in record.object_columns:
        table = ObjectTable(files, structure)
        path = folder.aside.free_path(f"{name_for(structure, 'objects')}/{record.name}.csv")
        table.write_csv(path)


def _remove_if_empty(folder: ResultsFolder, path: Path) -> None:
    with suppress(OSError):
        while path not in folder.label_folders:
            path.rmdir()
            path = path.parent
