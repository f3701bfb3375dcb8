"""Which inputs the tables and the report list, in what order, and under what names."""

import os
from dataclasses import dataclass
from pathlib import Path

from ..core.notes import ThresholdError
from .folder import ResultsFolder
from .inputs import natural_order
from .records import FileRecord, TableRow


@dataclass(frozen=True)
class ListedFile:
    """An input of a results folder. Its results stay on disk, so that any number can be listed.

    Attributes
    ----------
    title : str
        Its path from the folder that holds all inputs.
    """

    title: str
    source: Path
    folder: ResultsFolder

    def read_record(self) -> FileRecord:
        """Return its record."""
        record = self.folder.state.read_record(self.source)
        if record is None:
            raise ThresholdError(
                f"The record of {self.source} is missing from {self.folder.root}. "
                "Run the batch again, or use another folder."
            )
        return record

    def read_objects(self) -> list[TableRow]:
        """Return its measured objects."""
        return self.folder.state.read_objects(self.source)


def list_files(folder: ResultsFolder, inputs: list[Path]) -> list[ListedFile]:
    """List this run's `inputs`, and those of earlier runs that have results.

    The record of a broken file that has since been taken away is deleted.
    """
    current = {str(file) for file in inputs}
    sources = []
    for record in folder.state.read_records():
        if str(record.source) in current or record.segmented:
            sources.append(record.source)
        else:
            folder.forget(record)
    sources.sort(key=natural_order)
    parent = _common_parent(sources)
    return [ListedFile(_title(source, parent), source, folder) for source in sources]


def _common_parent(sources: list[Path]) -> Path | None:
    try:
        return Path(os.path.commonpath([source.parent for source in sources]))
    except ValueError:  # they are on different drives
        return None


def _title(source: Path, parent: Path | None) -> str:
    if parent is None:
        title = str(source)
    else:
        title = source.relative_to(parent).as_posix()
    return title.encode(errors="replace").decode()  # a name on disk need not be valid UTF-8
