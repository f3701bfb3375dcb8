"""What an assay finds in one image: its structures, their tables, its gates and its summary."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...core.arrays import Array
from ...core.notes import Note, ThresholdError, unknown
from ...core.once import once
from ...image.canonical import CanonicalImage
from ...recipe.assay.assay import Assay, naming, order_of_work
from ..structure import Structure
from .gates import GateLine, draw_line
from .relations import child_columns, orphan_notes, seed_columns

if TYPE_CHECKING:
    import pandas as pd

_UNRELATED = Note(
    "unrelated_labels",
    "The assay has no structure of this name, so the labels were measured and changed nothing.",
    "If they are to stand in for a structure, give them its name.",
)


class Findings:
    """The structures of an assay in one image. Tables are computed when they are first read.

    Attributes
    ----------
    assay : Assay
        With nothing left to Auto, but for structures that labels stand in for.
    image : CanonicalImage
        What was analysed.
    structures : dict
        By name.
    """

    def __init__(
        self, assay: Assay, image: CanonicalImage, structures: Mapping[str, Structure]
    ) -> None:
        self.image = image
        self.assay = assay
        self.structures = structures
        self._measurements: dict[str, pd.DataFrame] = {}

    def parent_of(self, name: str) -> str | None:
        """Return the structure that another one lies inside, if any."""
        if name not in self.assay.structures:
            return None
        return self.assay.structures[name].inside

    def measurements(self, name: str) -> "pd.DataFrame":
        """Return a structure's table with the columns of its seeds and children, but no gates."""
        if name not in self._measurements:
            with naming("structure", name):
                self._measurements[name] = self._measure(name)
        return self._measurements[name]

    def _measure(self, name: str) -> "pd.DataFrame":
        objects = self.structures[name].objects
        table = self.structures[name].table
        if self.parent_of(name) is not None:
            table = table.rename(columns={"region": "parent"})
        definition = self.assay.structures.get(name)
        if definition is not None and definition.around is not None:
            seeds = self.structures[definition.around].objects
            table = _with_columns(table, seed_columns(objects, seeds))
        for child, structure in self.structures.items():
            if self.parent_of(child) == name:
                table = _with_columns(table, child_columns(objects, child, structure.objects))
        return table

    def gated_values(self, gate_name: str) -> Array:
        """Return the measurement that a gate divides, or refuse a column that holds none."""
        gate = self.assay.gates[gate_name]
        table = self.measurements(gate.structure)
        numeric = list(table.select_dtypes("number").columns)
        if gate.measure not in numeric:
            with naming("gate", gate_name):
                raise unknown(f"measurement of {gate.structure}:", gate.measure, numeric)
        return table[gate.measure].to_numpy(float)

    @once
    def lines(self) -> dict[str, GateLine]:
        """Each gate's line, through the objects of all frames."""
        gates = self.assay.gates
        return {name: draw_line(gate, self.gated_values(name)) for name, gate in gates.items()}

    def table(self, name: str) -> "pd.DataFrame":
        """Return a structure's measurements, and a bool column for each of its gates."""
        table = self.measurements(name)
        for gate_name, gate in self.assay.gates.items():
            if gate.structure == name:
                positive = self.lines[gate_name].positive(self.gated_values(gate_name))
                table = _with_columns(table, {gate_name: positive})
        return table

    @once
    def structure_figures(self) -> dict[str, Array]:
        """The summary's columns but for the gates', with a value for each frame."""
        figures: dict[str, Array] = {}
        for name, structure in self.structures.items():
            for figure, values in _figures_of(structure).items():
                figures[f"{name}_{figure}"] = values
        return figures

    @once
    def gate_figures(self) -> dict[str, Array]:
        """The summary's columns for the gates, with a value for each frame."""
        figures: dict[str, Array] = {}
        for name, line in self.lines.items():
            objects = self.structures[line.gate.structure].objects
            frame_count = objects.image.frame_count
            values = self.gated_values(name)
            figures |= line.figures(name, values, objects.inventory.frames, frame_count)
        return figures

    @once
    def gate_notes(self) -> tuple[Note, ...]:
        """The notes on the gates, which they name."""
        return tuple(named(note, name) for name, line in self.lines.items() for note in line.notes)

    @once
    def notes(self) -> tuple[Note, ...]:
        """Every note, saying where it applies."""
        by_name = {name: structure.notes for name, structure in self.structures.items()}
        return self._each_named(by_name) + self.gate_notes

    def structure_notes_on(self, frame: int) -> tuple[Note, ...]:
        """Return the notes on the structures in one time point."""
        by_name = {name: each.notes_on_frame(frame) for name, each in self.structures.items()}
        return self._each_named(by_name)

    @once
    def _relation_notes(self) -> dict[str, list[Note]]:
        """For each structure, the doubts about its place among the others."""
        named_in_assay = order_of_work(self.assay)
        notes: dict[str, list[Note]] = {name: [] for name in self.structures}
        for name in self.structures:
            if name not in named_in_assay:
                notes[name].append(_UNRELATED)
            notes[name] += self.stray_notes(name)
        return notes

    def stray_notes(self, name: str) -> tuple[Note, ...]:
        """Return a note if given, grown or drawn objects lie outside every parent."""
        structure = self.structures[name]
        may_stray = structure.origin is not None or structure.uncorrected is not structure
        if self.parent_of(name) is None or not may_stray:
            return ()
        return orphan_notes(structure.objects)

    def _each_named(self, by_name: dict[str, tuple[Note, ...]]) -> tuple[Note, ...]:
        """Return the image's notes once, and the others with the name of their structure."""
        notes = []
        for name, own in by_name.items():
            for note in (*own, *self._relation_notes[name]):
                if note in self.image.notes:
                    notes.append(note)
                else:
                    notes.append(named(note, name))
        return tuple(dict.fromkeys(notes))


def named(note: Note, name: str) -> Note:
    """Return the note, saying which structure or gate it is about."""
    return replace(note, message=f"{name}: {note.message}")


def _figures_of(structure: Structure) -> dict[str, Array]:
    objects = structure.objects
    image = structure.image
    frames = range(image.frame_count)
    pixels = np.bincount(objects.inventory.frames, objects.inventory.sizes, image.frame_count)
    figures = {
        "count": objects.counts_by_frame,
        image.size_name: pixels * image.pixel_extent,
        "share": np.array([structure.coverage_of_frame(frame).share for frame in frames]),
    }
    figures |= structure.correction_figures
    if structure.has_nearby_settings:
        ranges = [structure.firmness.range_of_frame(frame) for frame in frames]
        figures["count_low"] = np.array([each.low for each in ranges])
        figures["count_high"] = np.array([each.high for each in ranges])
    return figures


def _with_columns(table: "pd.DataFrame", columns: dict[str, Array]) -> "pd.DataFrame":
    for name in columns:
        if name in table.columns:
            raise ThresholdError(
                f"Two columns would be called {name!r}. Rename the structure or the gate."
            )
    return table.assign(**columns)
