"""A batch's gates: one line for all images, drawn through their stored measurements."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from ...core.arrays import Array
from ...core.notes import Note, ThresholdError
from ...engine.assay.findings import named
from ...engine.assay.gates import GateLine, draw_line
from ...recipe.assay.gate import Gate
from ..records import FileRecord
from ..results.stored.state import StoredState
from .listing import ListedFile
from .measures import is_size

Lines: TypeAlias = Mapping[str, GateLine]  # by the name of the gate
GateFigures: TypeAlias = dict[str, dict[str, Array]]  # by scene and column, a value for each frame
_MIXED_UNITS = "mixed_units"


def draw_lines(files: list[ListedFile], gates: Mapping[str, Gate]) -> Lines:
    """Return each gate's line through all objects that count. One column is in memory."""
    lines = {}
    for name, gate in gates.items():
        values = [np.empty(0)]
        units = set()
        for file in files:
            state = file.folder.state
            for scene, block in state.read_objects(file.record, gate.structure, [gate.measure]):
                if scene.excluded is None:
                    values.append(block[gate.measure])
                    units.add(scene.frames[0].unit)
        try:
            lines[name] = draw_line(gate, np.concatenate(values))
        except ThresholdError as error:  # the measurements are worth their tables all the same
            note = Note("no_threshold", str(error), "No object counts as positive.")
            lines[name] = GateLine(gate, math.nan, (note,))
        if is_size(gate.measure) and len(units) > 1:
            lines[name] = replace(lines[name], notes=(_on_units(units), *lines[name].notes))
    return lines


def in_one_unit(lines: Lines) -> Lines:
    """Return the lines but for those through sizes in different units."""
    return {
        name: line
        for name, line in lines.items()
        if all(note.code != _MIXED_UNITS for note in line.notes)
    }


def _on_units(units: set[str]) -> Note:
    return Note(
        _MIXED_UNITS,
        f"One line divides sizes that are in different units: {', '.join(sorted(units))}. "
        "The gate's figures are not to be trusted, and no table by well or condition has them.",
        "Give all images a pixel size, or run those of each unit in a batch of their own.",
    )


def gate_figures(state: StoredState, record: FileRecord, lines: Lines) -> GateFigures:
    """Return the summary's columns for the gates in each scene of a file."""
    figures: GateFigures = defaultdict(dict)
    for name, line in lines.items():
        measure = line.gate.measure
        values = {scene.name: [np.empty(0)] for scene in record.segmented}
        frames = {scene.name: [np.empty(0, np.int64)] for scene in record.segmented}
        for scene, block in state.read_objects(record, line.gate.structure, [measure, "frame"]):
            values[scene.name].append(block[measure])
            frames[scene.name].append(block["frame"])
        for scene in record.segmented:
            own_values = np.concatenate(values[scene.name])
            own_frames = np.concatenate(frames[scene.name])
            figures[scene.name] |= line.figures(name, own_values, own_frames, len(scene.frames))
    return figures


def gate_notes(lines: Lines) -> list[Note]:
    """Return the notes on the gates, which they name."""
    return [named(note, name) for name, line in lines.items() for note in line.notes]


def thresholds_of(lines: Lines) -> dict[str, float]:
    """Return where each line lies, by what it is: on another measurement it is another line."""
    return {title_of_line(name, line.gate): line.threshold for name, line in lines.items()}


def title_of_line(name: str, gate: Gate) -> str:
    """Return what a gate's line is called, and stored under."""
    return f"“{name}”, on {gate.measure} of {gate.structure}"


def moved_lines(before: Mapping[str, float], now: Mapping[str, float]) -> list[str]:
    """Return a remark on each line that is new or has moved, from two `thresholds_of`."""
    remarks = []
    for title, threshold in now.items():
        old = before.get(title, math.nan)
        if threshold == old or math.isnan(threshold):
            continue
        change = f"moved from {old:.6g} to {threshold:.6g}"
        if math.isnan(old):
            change = f"is at {threshold:.6g}"
        remarks.append(f"The line of the gate {title}, {change} for all images.")
    return remarks
