"""A table with a row for each image, whose columns hold text as well as numbers."""

import csv
import io
from collections.abc import Mapping, Sequence

import numpy as np

from ....batches.output.ordering import order_of
from ....core.arrays import Array
from ....core.wells import PLATE, SITE, WELL
from ....io.tables import safe_cell
from ..results.columns import Column, Group
from ..results.table import Table

Cells = Sequence[str] | Sequence[float]  # NaN is a missing number


class ImageTable(Table):
    """Columns under their headings, of which two may be the same."""

    def __init__(self, columns: Sequence[tuple[str, Cells]]) -> None:
        import pandas as pd

        arrays = {}
        described = []
        for heading, cells in columns:
            name = heading
            while name in arrays:  # a plate map may have a column "Status" of its own
                name += " "
            arrays[name] = _series(cells)
            described.append(Column(name, heading, Group.OTHER))
        super().__init__(pd.DataFrame(arrays), described)

    def is_text(self, column: Column) -> bool:
        """Tell whether a column holds text."""
        return bool(self.values[column.name].dtype.kind == "O")

    def about(self, column: Column) -> str:
        """Return a column's heading in full."""
        return column.heading

    def longest_text(self, column: Column) -> str:
        """Return the cell of a column that needs the most room."""
        if self.is_text(column):
            return str(max(self.values[column.name], key=len, default=""))
        return super().longest_text(column)

    def order(self, name: str | None, descending: bool) -> Array:
        """Return the rows sorted by a column. Doses go by their size, and gaps come last."""
        if name not in self.values or not self.is_text(self.column(name)):
            return super().order(name, descending)
        texts = self.values[name]
        ascending = sorted(set(texts) - {""}, key=lambda text: order_of([text]), reverse=descending)
        ranks = {text: rank for rank, text in enumerate([*ascending, ""])}
        return np.argsort([ranks[text] for text in texts], kind="stable")

    def pasteable(self, rows: Array) -> str:
        """Return the headings and these rows for a spreadsheet, which finds no formula in them."""
        text = io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        writer.writerow(safe_cell(column.heading) for column in self.columns)
        for row in rows:
            writer.writerow(safe_cell(self.values[each.name][row]) for each in self.columns)
        return text.getvalue()


def image_table(
    titles: Sequence[str],
    described: Sequence[Mapping[str, object]],
    first: Sequence[tuple[str, Cells]],
    last: Sequence[tuple[str, Cells]],
) -> ImageTable:
    """Return a table for a narrow dock: what tells the images apart, `first`, and then the rest.

    `described` has each image's columns from its names and from the plate map.
    """
    names = dict.fromkeys(name for row in described for name in row)
    columns: dict[str, Cells] = {
        name: [_as_text(row.get(name)) for row in described] for name in names
    }
    files = [("File", titles)]
    if WELL not in columns:
        return ImageTable([*files, *first, *columns.items(), *last])
    shared = [name for name, cells in columns.items() if name != WELL and len(set(cells)) == 1]
    after = [(name, columns.pop(name)) for name in shared]
    place = [(name, columns.pop(name)) for name in (PLATE, WELL, SITE) if name in columns]
    return ImageTable([*place, *first, *columns.items(), *last, *after, *files])


def _as_text(cell: object) -> str:
    if cell is None:
        return ""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return str(cell)


def _series(cells: Cells) -> Array:
    if any(isinstance(cell, str) for cell in cells):
        return np.array(cells, object)
    return np.array(cells, float)
