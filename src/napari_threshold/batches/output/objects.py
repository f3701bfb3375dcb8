"""The table of one structure's objects in many images."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..records import NAMING_COLUMNS, SegmentedScene
from .blocks import Block, Repeated
from .csv_file import write_blocks
from .gates import Lines
from .listing import ListedFile
from .tables import CORRECTED, TIME
from .workbook import Sheet, write_workbook


def is_counted(scene: SegmentedScene) -> bool:
    """Tell a scene that nobody has excluded."""
    return scene.excluded is None


def is_excluded(scene: SegmentedScene) -> bool:
    """Tell a scene that a person has excluded."""
    return scene.excluded is not None


@dataclass(frozen=True)
class ObjectTable:
    """A structure's objects in some inputs, with a column for each of the `lines` through them.

    Attributes
    ----------
    headings : sequence of str
        The columns from the names and the plate map.
    takes : callable or None
        Tells which scenes are in it, unless all are.
    """

    files: list[ListedFile]
    structure: str
    lines: Lines = field(default_factory=dict)
    headings: Sequence[str] = ()
    takes: Callable[[SegmentedScene], bool] | None = None

    def write_csv(self, path: Path) -> None:
        """Write it as CSV."""
        write_blocks(path, self._columns(), self._blocks())

    def write_workbook(self, path: Path) -> None:
        """Write it for Excel."""
        write_workbook(path, {"objects": Sheet(self._columns(), self._blocks())})

    @property
    def _own_lines(self) -> Lines:
        lines = self.lines.items()
        return {name: line for name, line in lines if line.gate.structure == self.structure}

    def _columns(self) -> list[str]:
        """Return the columns that the objects of any of the inputs have."""
        columns = dict.fromkeys([*NAMING_COLUMNS, *self.headings])  # a set that keeps its order
        for file in self.files:
            columns |= dict.fromkeys(file.record.object_columns.get(self.structure, ()))
        columns |= dict.fromkeys(self._own_lines)
        return sorted(columns, key=lambda name: name == TIME)

    def _blocks(self) -> Iterator[Block]:
        """Yield every object, with only a bounded number in memory at a time."""
        for file in self.files:
            state = file.folder.state
            for scene, columns in state.read_objects(file.record, self.structure):
                if self.takes is not None and not self.takes(scene):
                    continue
                length = max(map(len, columns.values()))
                columns.setdefault(CORRECTED, np.zeros(length, bool))  # shown only if any has it
                for name, line in self._own_lines.items():
                    columns[name] = line.positive(columns[line.gate.measure])
                names = {"file": file.title, "scene": scene.name, **file.columns_of(scene.name)}
                repeated = {name: Repeated(cell) for name, cell in names.items()}
                yield Block(length, {**repeated, **columns})
