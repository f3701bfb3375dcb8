"""One structure's objects and classes, made ready to be shown."""

from dataclasses import dataclass

import numpy as np

from ....api.tables import class_table
from ....core.arrays import Array
from ....core.notes import Note
from ....engine.structure import Structure
from ..snapshot import Outcome
from .columns import Column, described
from .table import Table

_KINDS_OF_AREA = ("area", "label_free")  # of which the share matters more than the count


@dataclass(frozen=True, eq=False)
class Boxes:
    """For each of some objects, the TZYX pixel where its box starts, and the one after its end."""

    starts: Array
    stops: Array

    def __len__(self) -> int:
        return len(self.starts)

    def select(self, chosen: Array) -> "Boxes":
        """Return the boxes of some rows."""
        return Boxes(self.starts[chosen], self.stops[chosen])


@dataclass(frozen=True, kw_only=True, eq=False)
class Sheet:
    """The structure with this `name` in an `outcome`.

    Attributes
    ----------
    classes : Table or None
        The figures of its classes, if it has three or more.
    children : tuple of str
        The structures that lie inside it.
    covered : float or None
        The share of the pixels that it covers, if it is an area.
    corrected, deleted : int
        How many objects were changed or added by hand, and how many were taken away.
    at_border : int
        How many were left out because they touch the border.
    """

    outcome: Outcome
    name: str
    table: Table
    boxes: Boxes
    classes: Table | None
    children: tuple[str, ...]
    covered: float | None
    corrected: int
    deleted: int
    at_border: int

    @property
    def structure(self) -> Structure:
        """What the table was measured from."""
        return self.outcome.results[self.name].structure

    @property
    def notes(self) -> tuple[Note, ...]:
        """Those on the structure and on its gates."""
        return self.outcome.results[self.name].notes

    @property
    def frames(self) -> Array:
        """The frame of each object."""
        return self.boxes.starts[:, 0]

    @property
    def labels(self) -> Array:
        """The label of each object."""
        return self.table.values["label"]

    @property
    def frame_count(self) -> int:
        """The number of time points."""
        return self.structure.image.frame_count

    def in_order(self, rows: Array) -> Array:
        """Return some rows by frame, and then by label."""
        return rows[np.lexsort((self.labels[rows], self.frames[rows]))]

    def flagged(self, name: str) -> Array:
        """Return a column of ticks, which is all false if the table lacks it."""
        return self.table.values.get(name, np.zeros(len(self.table), bool))


def sheet_of(outcome: Outcome, name: str) -> Sheet:
    """Return the sheet of one structure. It reads pixels, and so may take long."""
    result = outcome.results[name]
    structure = result.structure
    structures = outcome.snapshot.structures
    children = tuple(tab.name for tab in structures.tabs if tab.inside == name)
    gates = [key for key, gate in structures.gates.items() if gate.structure == name]
    gated = [structures.gates[key].measure for key in gates]
    columns = described(result.table.columns, structure.image.unit, children, gates, gated)
    classes = None
    if structure.is_thresholded and structure.recipe.classes > 2:
        classes = classes_of(structure)
    return Sheet(
        outcome=outcome,
        name=name,
        table=Table(result.table, _telling(columns, structure)),
        boxes=_boxes_of(structure),
        classes=classes,
        children=children,
        covered=_covered_by(structure),
        corrected=int(np.sum(structure.correction_figures.get("objects_corrected", 0))),
        deleted=int(np.sum(structure.correction_figures.get("objects_deleted", 0))),
        at_border=sum(map(structure.dropped_at_border, range(structure.image.frame_count))),
    )


def classes_of(structure: Structure) -> Table:
    """Return a row for each class in each frame. It may take long."""
    figures = class_table(structure)
    figures["share"] *= 100
    columns = described(figures.columns.drop("pixels"), structure.image.unit)
    return Table(figures, _telling(columns, structure))


def _telling(columns: list[Column], structure: Structure) -> list[Column]:
    """Leave out the frame and the time of a single picture."""
    if structure.image.frame_count > 1:
        return columns
    return [column for column in columns if column.name not in ("frame", "time")]


def _boxes_of(structure: Structure) -> Boxes:
    frames = structure.objects.inventory.frames
    bounds = structure.objects.bounds
    starts = np.column_stack([frames, bounds["start"]])
    stops = np.column_stack([frames + 1, bounds["stop"]])
    return Boxes(starts, stops)


def _covered_by(structure: Structure) -> float | None:
    if structure.recipe.kind not in _KINDS_OF_AREA or structure.image.frame_count > 1:
        return None
    return structure.coverage_of_frame(0).share
