"""Which inputs the tables and the report list, in what order, and under what names."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ..inputs import natural_order
from ..records import FileRecord
from ..results.folder import ResultsFolder
from ..settings import RunSettings


@dataclass(frozen=True)
class ListedFile:
    """An input of a results folder. Its results stay on disk, so that any number can be listed.

    Attributes
    ----------
    title : str
        Its path from the folder that holds all inputs.
    key : str
        That of its record.
    stale : str or None
        Why its results are not counted, if they are not.
    """

    title: str
    key: str
    folder: ResultsFolder
    stale: str | None = None

    def read_record(self) -> FileRecord:
        """Return its record."""
        return self.folder.read_record(self.key)


def list_files(
    folder: ResultsFolder, settings: RunSettings, stale: Mapping[str, str]
) -> list[ListedFile]:
    """List the inputs that have a record of these settings, and last those that are `stale`."""
    paths = {}
    for record in folder.state.read_records():
        if record.settings_key == settings.key:
            paths[record.key] = record.source.path
    # What is stale has no say in what the others are called.
    parent = _common_parent([path for key, path in paths.items() if key not in stale])
    keys = sorted(paths, key=lambda key: (key in stale, natural_order(paths[key])))
    return [ListedFile(_title(paths[key], parent), key, folder, stale.get(key)) for key in keys]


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
