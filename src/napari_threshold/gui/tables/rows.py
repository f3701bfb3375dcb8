"""A table as Qt's item model. It makes the text only of the cells in sight."""

from typing import Any

import numpy as np
from qtpy.QtCore import QAbstractTableModel, QModelIndex, QObject, Qt

from ...core.arrays import Array
from ..forms.text import as_tip
from ..model.results.table import Table

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_LONGEST_LINE = 9  # letters of a heading that stays on one line
_TOP = QModelIndex()


class Rows(QAbstractTableModel):
    """The rows of `table`. `order` gives the row at each place from the top."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.table: Table | None = None
        self.order: Array = np.empty(0, np.int64)

    def show(self, table: Table | None, sorted_by: str | None, descending: bool) -> None:
        """Show a table, sorted by the column with this name if it has one."""
        self.beginResetModel()
        self.table = table
        self.order = np.empty(0, np.int64)
        if table is not None:
            self.order = table.order(sorted_by, descending)
        self.endResetModel()

    def rowCount(self, parent: QModelIndex = _TOP) -> int:
        """Return the number of rows."""
        if parent.isValid():
            return 0
        return len(self.order)

    def columnCount(self, parent: QModelIndex = _TOP) -> int:
        """Return the number of columns."""
        if self.table is None or parent.isValid():
            return 0
        return len(self.table.columns)

    def data(self, index: QModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        """Return a cell's text or alignment. Text may be cut short, so it is a tooltip too."""
        if self.table is None:
            return None
        column = self.table.columns[index.column()]
        is_text = self.table.is_text(column)
        if role == Qt.ItemDataRole.DisplayRole:
            return " ".join(self.table.text(self.order[index.row()], column).splitlines())
        if role == Qt.ItemDataRole.ToolTipRole and is_text:
            return as_tip(self.table.text(self.order[index.row()], column))
        if role == Qt.ItemDataRole.TextAlignmentRole and is_text:
            return _LEFT
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return _RIGHT
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        """Return a column's heading, or all of it with its name in files as a tooltip."""
        if orientation != Qt.Orientation.Horizontal or self.table is None:
            return None
        if section >= len(self.table.columns):
            return None
        column = self.table.columns[section]
        if role == Qt.ItemDataRole.DisplayRole:
            return _on_two_lines(column.caption)
        if role == Qt.ItemDataRole.ToolTipRole:
            return as_tip(f"{self.table.about(column)}\nClick to sort.")
        return None


def _on_two_lines(heading: str) -> str:
    """Break a long heading at the space that leaves it narrowest."""
    heading = " ".join(heading.split())
    spaces = [index for index, letter in enumerate(heading) if letter == " "]
    if len(heading) <= _LONGEST_LINE or not spaces:
        return heading
    space = min(spaces, key=lambda index: max(index, len(heading) - 1 - index))
    return f"{heading[:space]}\n{heading[space + 1 :]}"
