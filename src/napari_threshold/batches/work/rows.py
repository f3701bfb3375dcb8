"""The rows that a record keeps for the summary and the table of classes."""

from collections.abc import Sequence

from ...api.tables import class_table
from ...core.notes import Note
from ...engine.assay.findings import Findings
from ...engine.structure import Structure
from ..records import Cell, FrameRow, SceneRow, unless_nan
from ..remarks import notes_in_a_cell


def scene_rows(structure: Structure, run_notes: Sequence[Note]) -> tuple[SceneRow, ...]:
    """Return the summary of a plain recipe."""
    # As in a table's column, one float or NaN among the thresholds makes floats of them all.
    as_floats = any(isinstance(row.threshold, float) for row in structure.summary)
    rows = []
    for row in structure.summary:
        threshold = row.threshold
        if as_floats:
            threshold = float(threshold)
        rows.append(
            SceneRow(
                frame=row.group.frame,
                plane=row.group.plane,
                region=row.group.region,
                threshold=unless_nan(threshold),
                thresholds=row.thresholds,
                foreground_share=unless_nan(row.coverage.share),
                count=row.count,
                notes=notes_in_a_cell([*run_notes, *row.notes]),
                time=row.time,
                count_range=row.count_range,
                corrections={name: int(count) for name, count in row.corrections.items()},
                counted_pixels=int(row.coverage.counted),
            )
        )
    return tuple(rows)


def frame_rows(findings: Findings, run_notes: Sequence[Note]) -> tuple[FrameRow, ...]:
    """Return the summary of an assay, without its gates."""
    image = findings.image
    rows = []
    for frame in range(image.frame_count):
        figures: dict[str, Cell] = {}
        for column, values in findings.structure_figures.items():
            figures[column] = unless_nan(values[frame].item())
        time = None
        if image.time_step is not None:
            time = frame * image.time_step
        notes = notes_in_a_cell([*run_notes, *findings.structure_notes_on(frame)])
        pixels = {
            name: int(structure.coverage_of_frame(frame).counted)
            for name, structure in findings.structures.items()
        }
        rows.append(FrameRow(frame, figures, image.unit, notes, time, pixels))
    return tuple(rows)


def class_rows(structure: Structure) -> tuple[dict[str, Cell], ...]:
    """Return the class summary, unless the classes are only the mask and its background."""
    if structure.recipe.classes == 2:
        return ()
    table = class_table(structure)
    cells = table.astype(object).where(table.notna(), None)
    return tuple(dict(zip(table.columns, row, strict=True)) for row in cells.to_numpy().tolist())
