"""A structure's thresholds and summary as tables."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from ..core.arrays import Array
from ..core.notes import Note
from ..engine.assay.findings import Findings
from ..engine.groups import Group
from ..engine.structure import Structure

if TYPE_CHECKING:
    import pandas as pd


def note_codes(notes: Iterable[Note]) -> str:
    """Return the codes of `notes` as one cell."""
    return " ".join(note.code for note in notes)


def thresholds_table(structure: Structure) -> "pd.DataFrame":
    """Return a row for each cut of each group."""
    none_found = (math.nan,) * (structure.recipe.classes - 1)
    rows = []
    for group, decision in structure.decisions.items():
        for cut, threshold in enumerate(decision.thresholds or none_found):
            rows.append(group._asdict() | {"cut": cut, "threshold": threshold})
    return _table(rows)


def summary_table(structure: Structure) -> "pd.DataFrame":
    """Return the rows of the structure's summary."""
    rows = []
    for row in structure.summary:
        figures = {
            "threshold": row.threshold,
            "foreground_share": row.coverage.share,
            "count": row.count,
            "notes": note_codes(row.notes),
        }
        if row.time is not None:
            figures["time"] = row.time
        if row.count_range is not None:
            figures["count_low"] = row.count_range.low
            figures["count_high"] = row.count_range.high
        rows.append(row.group._asdict() | figures | row.corrections)
    return _table(rows)


def class_table(structure: Structure) -> "pd.DataFrame":
    """Return a row for each class of each frame."""
    import pandas as pd

    image = structure.image
    rows = []
    for row in structure.class_rows:
        figures = {
            "frame": row.frame,
            "class": row.number,
            "pixels": row.pixels,
            image.size_name: row.pixels * image.pixel_extent,
            "unit": image.unit,
            "share": row.share,
            "mean_intensity": row.mean_intensity,
        }
        if image.time_step is not None:
            figures["time"] = row.frame * image.time_step
        rows.append(figures)
    return pd.DataFrame(rows)


def assay_summary_table(findings: Findings) -> "pd.DataFrame":
    """Return a row for each frame, with the figures of every structure and gate."""
    import pandas as pd

    image = findings.image
    frames = np.arange(image.frame_count)
    columns: dict[str, Array] = {"frame": frames}
    if image.time_step is not None:
        columns["time"] = frames * image.time_step
    table = pd.DataFrame(columns | findings.structure_figures | findings.gate_figures)
    codes = []
    for frame in frames.tolist():
        codes.append(note_codes([*findings.structure_notes_on(frame), *findings.gate_notes]))
    return table.assign(unit=image.unit, notes=codes)


def _table(rows: list[dict[str, object]]) -> "pd.DataFrame":
    import pandas as pd

    # pandas' own integers, which can be missing.
    return pd.DataFrame(rows).astype(dict.fromkeys(Group._fields, "Int64"))
