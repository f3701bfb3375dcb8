"""A table as it is shown: the text of its cells, the order of its rows, and a copy to paste."""

import csv
import io
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ....core.arrays import Array
from .columns import Column

if TYPE_CHECKING:
    import pandas as pd

_TICKS = {True: "yes", False: "no"}
_DIGITS = 3  # that a typical value of a column shows at least
_MOST_DECIMALS = 6
_LONGEST_PLAIN = 1e12  # larger numbers get an exponent


class Table:
    """Some `columns` of a data frame, whose `values` are by their names."""

    def __init__(self, frame: "pd.DataFrame", columns: Sequence[Column]) -> None:
        self.columns = tuple(columns)
        self.values = {column.name: frame[column.name].to_numpy() for column in columns}
        self._length = len(frame)
        self._formats = {column: _format_of(column, self.values[column.name]) for column in columns}

    def __len__(self) -> int:
        return self._length

    def column(self, name: str) -> Column:
        """Return the column that has this name in files."""
        return next(column for column in self.columns if column.name == name)

    def is_text(self, column: Column) -> bool:
        """Tell whether a column holds text. No measurement does."""
        return False

    def about(self, column: Column) -> str:
        """Return a column's heading in full, with its name in files."""
        return f"{column.heading}\nIn CSV files: {column.name}"

    def text(self, row: int, column: Column) -> str:
        """Return a cell with sensible digits. A missing value is empty."""
        value = self.values[column.name][row]
        if isinstance(value, np.bool_):
            return _TICKS[bool(value)]
        if isinstance(value, np.floating) and math.isnan(value):
            return ""
        return format(value, self._formats[column])

    def longest_text(self, column: Column) -> str:
        """Return the cell of a column that needs the most room."""
        values = self.values[column.name].astype(float)
        if np.isnan(values).all():
            return ""
        ends = int(np.nanargmin(values)), int(np.nanargmax(values))
        return max((self.text(row, column) for row in ends), key=len)

    def order(self, name: str | None, descending: bool) -> Array:
        """Return the rows sorted by a column, if there is one of that name. Gaps come last."""
        if name not in self.values:
            return np.arange(len(self))
        values = self.values[name]
        if values.dtype.kind != "f":
            values = values.astype(np.int64)
        if descending:
            values = -values
        return np.argsort(values, kind="stable")

    def pasteable(self, rows: Array) -> str:
        """Return the headings and these rows for a spreadsheet, with all their digits."""
        text = io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        writer.writerow(column.heading for column in self.columns)
        cells = [_without_nan(self.values[column.name][rows]) for column in self.columns]
        writer.writerows(zip(*cells, strict=True))
        return text.getvalue()


def _without_nan(values: Array) -> list[object]:
    cells = values.astype(object)
    if values.dtype.kind == "f":
        cells[np.isnan(values)] = ""
    return list(cells)


def _format_of(column: Column, values: Array) -> str:
    """Return one format for a whole column, so that its points line up."""
    if column.is_identifier or values.dtype.kind not in "iuf":
        return ""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if np.all(sizes == np.rint(sizes)) and sizes.max(initial=0) < _LONGEST_PLAIN:
        return ",.0f"
    decimals = _DIGITS - 1 - math.floor(math.log10(np.median(sizes)))
    if decimals > _MOST_DECIMALS or sizes.max() >= _LONGEST_PLAIN:
        return f".{_DIGITS}g"
    if decimals < 0:
        return ",.0f"
    return f",.{max(decimals, 1)}f"
