"""A structure's thresholds and summary as tables."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..core.notes import Note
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
        rows.append(row.group._asdict() | figures)
    return _table(rows)


def _table(rows: list[dict[str, object]]) -> "pd.DataFrame":
    import pandas as pd

    # pandas' own integers, which can be missing.
    return pd.DataFrame(rows).astype(dict.fromkeys(Group._fields, "Int64"))
