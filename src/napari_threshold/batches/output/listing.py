"""Which inputs the tables and the report list, in what order, and under what names."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

from ..inputs import natural_order
from ..records import Cell, FailedScene, FileRecord, SegmentedScene, SkippedScene
from ..results.folder import ResultsFolder
from ..settings import RunSettings


@dataclass(frozen=True, eq=False)
class ListedFile:
    """An input of a results folder. Its objects and pictures stay on disk, as there may be many.

    Attributes
    ----------
    title : str
        Its path from the folder that holds all inputs.
    record : FileRecord
        Without the pictures and histograms of its cards, so never to be stored.
    stale : str or None
        Why its results are not counted, if they are not.
    scene_columns : mapping
        By scene, what its names and the plate map say, under the tables' headings.
    """

    title: str
    record: FileRecord
    folder: ResultsFolder
    stale: str | None = None
    scene_columns: Mapping[str, dict[str, Cell]] = field(default_factory=dict)

    @property
    def key(self) -> str:
        """That of its record."""
        return self.record.key

    @property
    def counted(self) -> list[SegmentedScene]:
        """The scenes whose results count: none is stale, or was excluded."""
        if self.stale is not None:
            return []
        return [scene for scene in self.record.segmented if scene.excluded is None]

    @property
    def listed(self) -> list[SegmentedScene | FailedScene]:
        """The scenes that have a row in the summary."""
        if self.stale is not None:
            return list(self.record.segmented)
        return [scene for scene in self.record.scenes if not isinstance(scene, SkippedScene)]

    def title_of(self, scene: str) -> str:
        """Return what a reader calls one of its scenes."""
        if not scene:
            return self.title
        return f"{self.title} ({scene})"

    def columns_of(self, scene: str) -> dict[str, Cell]:
        """Return what the names and the plate map say of a scene."""
        return self.scene_columns.get(scene, {})

    def read_record(self) -> FileRecord:
        """Return its whole record, from the disk."""
        return self.folder.read_record(self.key)


def list_files(
    folder: ResultsFolder, settings: RunSettings, stale: Mapping[str, str]
) -> list[ListedFile]:
    """List the inputs that have a record of these settings, and last those that are `stale`."""
    records = {}
    for record in folder.state.read_records():
        if record.settings_key == settings.key:
            records[record.key] = _without_pictures(record)
    paths = {key: record.source.path for key, record in records.items()}
    # What is stale has no say in what the others are called.
    parent = _common_parent([path for key, path in paths.items() if key not in stale])
    keys = sorted(paths, key=lambda key: (key in stale, natural_order(paths[key])))
    return [
        ListedFile(_title(paths[key], parent), records[key], folder, stale.get(key)) for key in keys
    ]


def list_published(folder: ResultsFolder) -> list[ListedFile]:
    """List a folder's inputs. Those that were stale when its tables were written still are."""
    settings = folder.state.read_settings()
    if settings is None:
        return []
    return list_files(folder, settings, folder.published.read_findings().stale)


def _without_pictures(record: FileRecord) -> FileRecord:
    """Return a record that takes little memory. Records share the names of their columns."""
    scenes = []
    for scene in record.scenes:
        if isinstance(scene, SegmentedScene):
            structures = {}
            for name, structure in scene.structures.items():
                dtypes = _shared_dtypes(tuple(structure.objects.dtypes.items()))
                structures[name] = replace(
                    structure,
                    objects=replace(structure.objects, dtypes=dtypes),
                    card=replace(structure.card, jpeg="", bars=()),
                )
            scene = replace(scene, structures=structures)
        scenes.append(scene)
    columns = {name: _shared_names(names) for name, names in record.object_columns.items()}
    return replace(record, scenes=tuple(scenes), object_columns=columns)


@lru_cache
def _shared_dtypes(dtypes: tuple[tuple[str, str], ...]) -> dict[str, str]:
    return dict(dtypes)


@lru_cache
def _shared_names(names: tuple[str, ...]) -> tuple[str, ...]:
    return names


def titles_of(sources: list[Path]) -> dict[Path, str]:
    """Return what the tables call these inputs, in their order."""
    parent = _common_parent(sources)
    return {source: _title(source, parent) for source in sorted(sources, key=natural_order)}


def _common_parent(sources: list[Path]) -> Path | None:
    try:
        return Path(os.path.commonpath([source.parent for source in sources]))
    except ValueError:  # they are on different drives
        return None


def _title(source: Path, parent: Path | None) -> str:
    if parent is not None and source.is_relative_to(parent):
        title = source.relative_to(parent).as_posix()
    else:
        title = str(source)
    return title.encode(errors="replace").decode()  # a name on disk need not be valid UTF-8
