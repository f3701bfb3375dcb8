"""A table to sort, to select rows in, and to copy from."""

from collections.abc import Callable

import numpy as np
from qtpy.QtCore import QEvent, QItemSelection, QItemSelectionModel, QSize, Qt
from qtpy.QtGui import QKeyEvent, QKeySequence
from qtpy.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from ...core.arrays import Array
from ..colours import BLUE
from ..model.results.table import Table
from .rows import Rows

# In screen pixels.
_ROW_PADDING = 3
_HEADING_PADDING = 6
_CELL_PADDING = 14
_WIDEST_COLUMN = 220
_WIDEST_TEXT = 150
_SIZE = QSize(200, 80)
_STYLE = f"""
    QTableView::item:selected {{ background-color: {BLUE}; color: white }}
    QHeaderView::section {{ padding: 0 }}
"""


class TableView(QTableView):
    """`on_select` gets the rows that the user selects, and `copy` the text for the clipboard.

    Rows are those of the table, however it is sorted.
    """

    def __init__(
        self, copy: Callable[[str], None], on_select: Callable[[Array], None] | None = None
    ) -> None:
        super().__init__()
        self._copy = copy
        self._on_select = on_select
        self._sorted_by: str | None = None
        self._descending = False
        self._selected: Array = np.empty(0, np.int64)
        self._is_drawing = False

        self.rows = Rows(self)
        self.setModel(self.rows)
        self._selection = QItemSelectionModel(self.rows, self)
        self.setSelectionModel(self._selection)
        self._selection.selectionChanged.connect(self._report_selection)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setAutoScroll(False)  # or a click would also scroll sideways
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # names differ at their ends
        self.setStyleSheet(_STYLE)

        self.headings = QHeaderView(Qt.Orientation.Horizontal, self)
        self.setHorizontalHeader(self.headings)
        # With the table's own, it would look at every selected row each time that it is painted.
        self.headings.setSelectionModel(QItemSelectionModel(self.rows, self))
        self.headings.setSectionsClickable(True)
        self.headings.sectionClicked.connect(self._sort)
        self._margin = QHeaderView(Qt.Orientation.Vertical, self)
        self.setVerticalHeader(self._margin)
        self._margin.setMinimumSectionSize(1)
        self._margin.hide()

    def sizeHint(self) -> QSize:
        """Ask for little; the dock gives it what is left."""
        return _SIZE

    def draw(self, table: Table | None, selected: Array | None = None) -> None:
        """Show a table with some rows selected. What is as before is left alone."""
        is_new = table is not self.rows.table
        before = self._selected
        if is_new:
            self._show(table)
            self._selected = np.empty(0, np.int64)
        if selected is not None and not np.array_equal(selected, self._selected):
            self._selected = selected
            self._draw_selection()
            if not np.array_equal(selected, before):
                self._scroll_to_selection()

    def event(self, event: QEvent | None) -> bool:
        """Keep Ctrl+C and Ctrl+A from napari's own shortcuts."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            keys = QKeySequence.StandardKey.Copy, QKeySequence.StandardKey.SelectAll
            if any(event.matches(key) for key in keys):
                event.accept()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        """Copy the selected rows, or else all, with their headings."""
        table = self.rows.table
        if event is None or table is None:
            return
        if event.matches(QKeySequence.StandardKey.Copy):
            rows = self.rows.order
            if len(self._selected) > 0:
                rows = rows[self._selected_places()]
            self._copy(table.pasteable(rows))
            return
        before = self.currentIndex().row()
        super().keyPressEvent(event)
        if self.currentIndex().row() != before:
            self._scroll_to(self.currentIndex().row(), QAbstractItemView.ScrollHint.EnsureVisible)

    def _show(self, table: Table | None) -> None:
        before = self.rows.table
        self._is_drawing = True
        self.rows.show(table, self._sorted_by, self._descending)
        self._is_drawing = False
        if table is None:
            return
        if before is None or before.columns != table.columns:
            self._fit_columns(table)
        names = [column.name for column in table.columns]
        self.headings.setSortIndicatorShown(self._sorted_by in names)
        if self._sorted_by in names:
            order = Qt.SortOrder.AscendingOrder
            if self._descending:
                order = Qt.SortOrder.DescendingOrder
            self.headings.setSortIndicator(names.index(self._sorted_by), order)
        for index, column in enumerate(table.columns):  # a number must never be cut short
            needed = self._width_of(table.longest_text(column))
            if table.is_text(column):
                needed = min(needed, _WIDEST_TEXT)
            self.setColumnWidth(index, max(self.columnWidth(index), needed))

    def _fit_columns(self, table: Table) -> None:
        line = self.fontMetrics().height()
        self._margin.setDefaultSectionSize(line + _ROW_PADDING)
        self.headings.setFixedHeight(2 * line + _HEADING_PADDING)
        for index in range(len(table.columns)):
            heading = self.rows.headerData(index, Qt.Orientation.Horizontal)
            self.setColumnWidth(index, min(self._width_of(heading), _WIDEST_COLUMN))

    def _width_of(self, text: str) -> int:
        widths = [self.fontMetrics().horizontalAdvance(line) for line in text.split("\n")]
        return max(widths) + _CELL_PADDING

    def _sort(self, index: int) -> None:
        table = self.rows.table
        if table is None:
            return
        name = table.columns[index].name
        self._descending = name == self._sorted_by and not self._descending
        self._sorted_by = name
        self._show(table)
        self._draw_selection()
        self.scrollToTop()

    def _selected_places(self) -> Array:
        return np.flatnonzero(np.isin(self.rows.order, self._selected))

    def _draw_selection(self) -> None:
        places = self._selected_places()
        last_column = self.rows.columnCount() - 1
        ranges = QItemSelection()
        self._is_drawing = True
        self._selection.clear()  # first, since Qt compares every old range with every new one
        if len(places) > 0:
            firsts = places[np.diff(places, prepend=-2) > 1]
            lasts = places[np.diff(places, append=places[-1] + 2) > 1]
            for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True):
                ranges.select(self.rows.index(first, 0), self.rows.index(last, last_column))
            current = self.rows.index(int(places[0]), 0)
            self._selection.setCurrentIndex(current, QItemSelectionModel.SelectionFlag.NoUpdate)
            self._selection.select(ranges, QItemSelectionModel.SelectionFlag.Select)
        self._is_drawing = False

    def _scroll_to_selection(self) -> None:
        places = self._selected_places()
        if len(places) > 0:
            first = int(places[0])
            top = self.rowAt(0)
            whole_rows = self.maximumViewportSize().height() // self.rowHeight(first)
            if not top <= first < top + whole_rows:
                self._scroll_to(first, QAbstractItemView.ScrollHint.PositionAtCenter)

    def _scroll_to(self, place: int, hint: QAbstractItemView.ScrollHint) -> None:
        sideways = self.horizontalScrollBar()
        assert sideways is not None
        offset = sideways.value()
        self.scrollTo(self.rows.index(place, 0), hint)
        sideways.setValue(offset)

    def _report_selection(self, *_: object) -> None:
        if self._is_drawing:
            return
        is_selected = np.zeros(len(self.rows.order), bool)
        ranges = self._selection.selection()
        for index in range(len(ranges)):
            is_selected[ranges[index].top() : ranges[index].bottom() + 1] = True
        self._selected = self.rows.order[is_selected]
        if self._on_select is not None:
            self._on_select(self._selected)
