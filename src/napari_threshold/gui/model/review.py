"""What is known last of a result, because it takes more runs of the recipe, or every structure."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...core.notes import ThresholdError
from ...engine.assay.findings import Findings
from ...engine.review.notes import picture_notes
from .controls import shortened
from .frames import GateReport, PreviewFrame
from .nouns import plural_for
from .numbers import percent
from .results.columns import described
from .snapshot import Snapshot

_LONGEST_COLUMN = 40  # letters that fit on a line
_DIGITS = 4


def reviewed_frames(frame: PreviewFrame, snapshot: Snapshot) -> Iterator[PreviewFrame]:
    """Yield a finished frame with its gates, then all its notes, then the range of its count."""
    structure = frame.view.structure
    if frame.windowed:  # only what needs no pass over the whole image
        if structure.plan.kind is not None:
            yield replace(frame, notes=frame.notes + picture_notes(structure))
        return

    if snapshot.structures.gates:
        frame = replace(frame, gates=_gate_report(snapshot, frame.box.t.start))
        yield frame
    frame = replace(frame, notes=structure.notes)
    yield frame
    count_range = structure.count_range_of_frame(frame.box.t.start)
    if count_range is not None:
        yield replace(frame, count_range=count_range)


def _gate_report(snapshot: Snapshot, time_point: int) -> GateReport:
    try:
        findings = snapshot.findings()
        lines = tuple(_in_words(findings, name, time_point) for name in findings.assay.gates)
    except ThresholdError as error:  # the open structure may be right all the same
        return GateReport(problem=str(error))
    return GateReport(lines=lines, notes=findings.gate_notes)


def _in_words(findings: Findings, name: str, time_point: int) -> str:
    gate = findings.assay.gates[name]
    line = findings.lines[name]
    frames = findings.structures[gate.structure].objects.inventory.frames
    values = findings.gated_values(name)[frames == time_point]
    measured = np.count_nonzero(~np.isnan(values))
    positives = np.count_nonzero(line.positive(values))

    noun = plural_for(gate.structure, findings.structures[gate.structure].recipe.kind)
    words = f"{positives:,} of {measured:,} {noun}"
    if measured > 0:
        words += f" ({percent(positives / measured)})"
    if positives == 1:
        words += f" is {name}"
    else:
        words += f" are {name}"

    unit = findings.structures[gate.structure].image.unit
    column = column_in_words(gate.measure, unit, list(findings.structures))
    if not np.isfinite(line.threshold):
        return f"{words}: no line through {column}"
    if gate.foreground == "dark":
        return f"{words}: {column} at most {_in_few_digits(line.threshold)}"
    return f"{words}: {column} above {_in_few_digits(line.threshold)}"


def column_in_words(measure: str, unit: str, structures: list[str]) -> str:
    """Return what a gate measures, for the middle of a sentence."""
    (column,) = described([measure], unit, children=structures)
    heading = shortened(column.heading, _LONGEST_COLUMN)
    if column.heading != column.name and heading[1].islower():  # not so "SD of intensity"
        return heading[0].lower() + heading[1:]
    return heading


def _in_few_digits(threshold: float) -> str:
    if abs(threshold) >= 10**_DIGITS:
        return f"{threshold:,.0f}"
    return f"{threshold:,.{_DIGITS}g}"
