"""The Batch dock: a folder's images as a table, to run a recipe on and then to review."""

import napari
import numpy as np
from qtpy.QtCore import QCoreApplication, QEvent, QModelIndex, QTimer
from qtpy.QtWidgets import QAbstractItemView, QSizePolicy, QStackedWidget, QVBoxLayout, QWidget

from ...core.arrays import Array
from ..forms.field import AnyField
from ..forms.form import Form, line_up
from ..forms.layout import boxed
from ..forms.notices import NoticeArea
from ..forms.progress import ProgressRow
from ..forms.text import Lines
from ..layers.compat import docks_of, main_window_of
from ..layers.on_view import ImageOnView
from ..model.batch.dock import BatchModel, Page
from ..model.batch.state import batch_state
from ..model.batch.surroundings import BatchRunners
from ..model.session import Session
from ..tables.view import TableView
from ..worker import Worker
from .base import Dock
from .desktop import QtDesktop
from .placing import share_place
from .threshold import ThresholdDock

_LEAST_WIDTH = 360  # screen pixels
# Room for the longest caption, so that another moves nothing.
_FIXED_WIDTHS = {"exclude": 72, "keep": 72, "previous": 80, "next": 80}


class BatchDock(Dock):
    """Draws the form of ``napari-threshold run``, with the table of its images."""

    def __init__(self, napari_viewer: napari.Viewer) -> None:
        super().__init__(napari_viewer)
        self._followed: ThresholdDock | None = None
        self._is_removed = False
        self._is_drawing = False
        desktop = QtDesktop(napari_viewer, self.native)
        self._run = self._worker()
        # Not the dock's own, so that a decision is still written if the dock is closed.
        self._change = Worker(
            QCoreApplication.instance() or self.native, self._poll, writes_files=True
        )
        self._image = self._worker()
        runners = BatchRunners(
            run=self._run,
            change=self._change,
            image=self._image,
            trial=self._worker(),
            sets=self._worker(),
            results=self._worker(),
        )
        self._were_busy = [False for _ in runners]
        self.model = BatchModel(
            ImageOnView(napari_viewer), desktop, runners, self._find_session, self._draw
        )

        self._paths = Form()
        self._tabs = Form(labelled=False)
        self._names = Form()
        self._settings = Form()
        self._exports = Form(labelled=False)
        self._decisions = Form()
        self._stepping = Form(labelled=False)
        self._buttons = Form(labelled=False)
        self.found = Lines(bold=True)
        self.unmatched = NoticeArea(lambda _: None)  # none of them points to a setting
        self.title = Lines(bold=True)
        self.words = Lines(3)
        self.table = TableView(desktop.copy, self._rows_selected)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.clicked.connect(self._row_clicked)
        self.table.headings.sectionClicked.connect(lambda _: self._draw())
        self._progress = ProgressRow(self.model.cancel)
        self.status = Lines(2)
        self.remarks = NoticeArea(lambda _: None, rows=1)
        self._pages = QStackedWidget()
        # Later, since a question must not come up in the middle of the table's own click.
        self._picked = 0
        self._picking = QTimer(self.native)
        self._picking.setSingleShot(True)
        self._picking.timeout.connect(lambda: self.model.open_row(self._picked))

        self._lay_out()
        self._draw()
        for key, width in _FIXED_WIDTHS.items():
            self.fields[key].widget.native.setFixedWidth(width)
        self.start()
        self._window_size = main_window_of(napari_viewer).size()
        self._placing = QTimer(self.native)  # napari gives it a place only after this
        self._placing.setSingleShot(True)
        self._placing.timeout.connect(self._join_threshold_dock)
        self._placing.start(0)

    @property
    def busy(self) -> bool:
        """Whether any work is still to come."""
        return self._picking.isActive() or any(runner.busy for runner in self.model.runners)

    @property
    def fields(self) -> dict[str, AnyField]:
        """Every field, by the key of its control."""
        forms = [self._paths, self._tabs, self._names, self._settings, self._exports]
        forms += [self._decisions, self._stepping, self._buttons]
        return {key: field for form in forms for key, field in form.fields.items()}

    def opened(self) -> None:
        """Catch up with the results folder."""
        self._is_removed = False
        self.model.follow_folder()

    def removed(self) -> None:
        """Stop when the dock is closed. What is done stays, and a new run resumes."""
        self._is_removed = True
        for runner in self.model.runners:
            if runner is not self._change:
                runner.cancel()

    def _join_threshold_dock(self) -> None:
        for dock in docks_of(self.viewer):
            if isinstance(dock, ThresholdDock) and dock.native.isVisible():
                share_place(self.native, dock.native)
                window = main_window_of(self.viewer)
                if not window.isMaximized():  # it has grown for both
                    QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
                    window.resize(self._window_size)

    def _worker(self) -> Worker:
        return Worker(self.native, self._poll)

    def _lay_out(self) -> None:
        pages = {
            Page.SETS: _column(self._names.native, self.found, self.unmatched),
            Page.SETTINGS: _column(self._settings.native),
            Page.EXPORTS: _column(self._exports.native),
            Page.REVIEW: _column(self.title, self.words, self._decisions.native),
        }
        for page in Page:
            self._pages.addWidget(pages[page])
        self._pages.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        for part in self._paths.native, self._tabs.native, self._pages, self._stepping.native:
            self.add(part)
        self.add(self.table, stretch=1)
        for part in self._buttons.native, self._progress, self.status, self.remarks:
            self.add(part)
        self.native.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Expanding)
        self.native.setMinimumWidth(_LEAST_WIDTH)

    def _find_session(self) -> Session | None:
        for dock in docks_of(self.viewer):
            if isinstance(dock, ThresholdDock):
                self._follow(dock)
                return dock.session
        return None

    def _follow(self, dock: ThresholdDock) -> None:
        if dock is not self._followed:
            self._followed = dock
            dock.changed.connect(self._draw)

    def _rows_selected(self, rows: Array) -> None:
        if len(rows) > 0:
            self._picked = int(rows[0])
            self._picking.start(0)

    def _row_clicked(self, index: QModelIndex) -> None:
        """Open the selected row again, since its layers may have been closed."""
        if self.table.rows.order[index.row()] == self.model.selected:
            self._rows_selected(self.table.rows.order[[index.row()]])

    def _draw(self) -> None:
        if self._is_removed or self._is_drawing:
            return
        self._is_drawing = True
        try:
            self._draw_table()
            self._draw_controls()
        finally:
            self._is_drawing = False

    def _draw_table(self) -> None:
        table = None
        if self.model.images is not None:
            table = self.model.images.table
        selected = []
        if self.model.selected is not None:
            selected.append(self.model.selected)
        if table is not self.table.rows.table:
            self._picking.stop()  # its row is one of the other table
        if not self._picking.isActive():
            self.table.draw(table, np.array(selected, np.int64))

    def _draw_controls(self) -> None:
        state = batch_state(self.model, self.table.rows.order.tolist())
        self._paths.draw(state.paths)
        self._tabs.draw([(state.tabs,)])
        self._pages.setCurrentIndex(state.tabs.index)
        self._names.draw(state.names)
        self.found.say(state.found)
        self.unmatched.draw(state.unmatched)
        self._settings.draw(state.settings)
        self._exports.draw(state.exports)
        self.title.say(state.title)
        self.words.say(state.words)
        self._decisions.draw(state.decisions)
        line_up(self._paths, self._names, self._settings, self._decisions)
        self._stepping.draw([state.stepping])
        self._buttons.draw([state.buttons])
        self.status.say(state.status)
        self.remarks.draw(state.remarks)

    def _poll(self) -> None:
        if self._is_removed:
            return
        doing = "Opening…"
        if self._run.busy or self._change.busy:
            doing = "Working…"
        self._progress.draw(self._run, self._change, self._image, doing=doing)
        busy = [runner.busy for runner in self.model.runners]
        if busy != self._were_busy or not any(busy):
            self._were_busy = busy
            self._draw()


def _column(*parts: QWidget) -> QWidget:
    layout = QVBoxLayout()
    page = boxed(layout, *parts)
    layout.addStretch()
    return page
