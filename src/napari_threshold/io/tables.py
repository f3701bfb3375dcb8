"""CSV in which users' text stays text."""

import csv
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.atomic import atomic

if TYPE_CHECKING:
    import pandas as pd

# A spreadsheet runs a cell that starts with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def records(table: "pd.DataFrame") -> list[dict[str, Any]]:
    """Return a table's rows as plain values, with None for the missing ones."""
    values = table.astype(object).where(table.notna(), None)
    rows = values.to_numpy().tolist()
    return [dict(zip(table.columns, row, strict=True)) for row in rows]


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> None:
    """Write `rows` as UTF-8, atomically and one at a time."""
    with (
        atomic(path) as draft,
        draft.open("w", newline="", encoding="utf-8", errors="backslashreplace") as file,
    ):
        writer = csv.writer(file)
        writer.writerow([safe_cell(column) for column in columns])
        for row in rows:
            writer.writerow([safe_cell(row.get(column)) for column in columns])


def safe_cell(value: object) -> object:
    """Return a value as it goes into a CSV file: no text is a formula, and NaN is empty."""
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        return f"'{value}"
    if isinstance(value, float) and math.isnan(value):
        return None
    return value
