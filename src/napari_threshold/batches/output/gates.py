"""A batch's gates: one line for all images, drawn through their stored measurements."""

import math
from collections import defaultdict
from collections.abc import Mapping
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

Lines: TypeAlias = Mapping[str, GateLine]  # by the name of the gate
GateFigures: TypeAlias = dict[str, dict[str, Array]]  # by scene and column, a value for each frame


def draw_lines(files: list[ListedFile], gates: Mapping[str, Gate]) -> Lines:
    """Return each gate's line through the objects of all `files`. One column is in memory."""
    lines = {}
    for name, gate in gates.items():
        values = [np.empty(0)]
        for file in files:
            state = file.folder.state
            for _, block in state.read_objects(file.read_record(), gate.structure, [gate.measure]):
                values.append(block[gate.measure])
        try:
            lines[name] = draw_line(gate, np.concatenate(values))
        except ThresholdError as error:  # the measurements are worth their tables all the same
            note = Note("no_threshold", str(error), "No object counts as positive.")
            lines[name] = GateLine(gate, math.nan, (note,))
    return lines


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


def moved_lines(lines: Lines, before: Mapping[str, float]) -> list[str]:
    """Return a remark on each line that is new, or that has moved from where it was `before`."""
    remarks = []
    for name, line in lines.items():
        gate = f"The line of the gate “{name}”, on {line.gate.measure} of {line.gate.structure},"
        old = before.get(name, math.nan)
        if line.threshold == old or math.isnan(line.threshold):
            continue
        if math.isnan(old):
            remarks.append(f"{gate} is at {line.threshold:.6g} for all images.")
        else:
            remarks.append(f"{gate} moved from {old:.6g} to {line.threshold:.6g} for all images.")
    return remarks
