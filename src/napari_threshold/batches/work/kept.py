"""The results that stay as they are when one scene of a file is done again."""

from typing import NamedTuple

import numpy as np

from ...core.atomic import remove
from ..records import Columns, FileRecord, SceneRecord
from ..results.folder import ResultsFolder
from ..results.placing import staged_path


class SceneResult(NamedTuple):
    """A scene's part of a record, and its objects by structure."""

    record: SceneRecord
    objects: dict[str, Columns]


def kept_results(
    folder: ResultsFolder, blank: FileRecord, only: str | None
) -> dict[str, SceneResult]:
    """Return the stored results of all scenes but `only`, if `blank` is to read the same."""
    if not only:
        return {}
    old = folder.state.read_record(blank.key)
    if old is None or _origin_of(old) != _origin_of(blank) or not folder.state.has_objects(old):
        return {}
    for key in old.label_files:  # what a failed attempt left would take the place of their labels
        remove(staged_path(folder, old, key))
    objects = _objects_of(folder, old)
    return {
        scene.name: SceneResult(scene, objects.get(scene.name, {}))
        for scene in old.scenes
        if scene.name != only
    }


def _origin_of(record: FileRecord) -> tuple[object, ...]:
    given = {name: each.digest for name, each in record.given_labels.items()}
    return record.fingerprint.digest, given, record.settings_key, record.name, record.converted


def _objects_of(folder: ResultsFolder, record: FileRecord) -> dict[str, dict[str, Columns]]:
    """Return the tables of a record, by scene and structure."""
    tables: dict[str, dict[str, Columns]] = {}
    for scene in record.segmented:
        tables[scene.name] = {}
        for name, structure in scene.structures.items():
            dtypes = structure.objects.dtypes
            tables[scene.name][name] = {each: np.empty(0, dtype) for each, dtype in dtypes.items()}
    for name in record.object_columns:
        for scene, block in folder.state.read_objects(record, name):
            table = tables[scene.name][name]
            for column, values in block.items():
                table[column] = np.concatenate([table[column], values], dtype=values.dtype)
    return tables
