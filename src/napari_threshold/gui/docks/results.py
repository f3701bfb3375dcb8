"""The Results dock: the table of the selected Labels layer, with a histogram beside it."""

import napari
from qtpy.QtCore import QCoreApplication, Qt, QTimer
from qtpy.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QSizePolicy,
    QSplitter,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from ..forms.fields import field_for
from ..forms.layout import boxed
from ..forms.menu import MenuButton
from ..forms.notices import NoticeArea
from ..forms.text import Lines
from ..layers.labels_layers import NapariLabels
from ..layers.marks import NapariPicture
from ..layers.results_follower import ResultsFollower
from ..model.results.browser import Browser, View
from ..model.results.exports import UNITS
from ..model.results.result_set import ResultSet
from ..model.results.state import ResultsState, results_state
from ..plot.canvas import Theme
from ..plot.counts import CountsPlot
from ..plot.histogram import HistogramPlot
from ..tables.view import TableView
from ..worker import Worker
from .base import Dock
from .correction_bar import CorrectionBar
from .desktop import QtDesktop
from .fitting import picture_kept_in_sight
from .placing import move_below_picture

_EXPORT_TIP = (
    f"Write tables as CSV, masks, or outlines for Fiji and QuPath. {UNITS} "
    "Ctrl+C copies the table's rows."
)
# In screen pixels. Rows and captions have fixed sizes, so that no text can move anything.
_HEIGHT = 260
_ROW_HEIGHT = 22
_LEAST_PLOT_HEIGHT = 90
_PANE_WIDTHS = (355, 275)
_DOUBTFUL_WIDTH = 122
_FIXED_WIDTHS = {"structure": 100, "previous": 22, "next": 22, "gate.toggle": 104, "gate.side": 44}
_LEAST_WIDTHS = {"column": 100, "gate.name": 58, "gate.value": 50, "gate.method": 102}
_COMPACT = """
    QPushButton { padding: 1px 5px; min-height: 18px; max-height: 18px }
    QLabel { padding: 0 }
    QLineEdit { padding: 1px 2px; min-height: 18px; max-height: 18px }
    QComboBox { padding: 1px 0 1px 5px; min-height: 18px; max-height: 18px }
    QComboBox::drop-down { width: 18px }
"""


class ResultsDock(Dock):
    """Shows, gates, corrects and exports the objects of the selected Labels layer."""

    def __init__(self, napari_viewer: napari.Viewer) -> None:
        super().__init__(napari_viewer)
        desktop = QtDesktop(napari_viewer, self.native)
        self.picture = NapariPicture(napari_viewer)
        self._reader = Worker(self.native)
        self.browser = Browser(
            NapariLabels(napari_viewer),
            self.picture,
            desktop,
            reader=self._reader,
            # Not the dock's own, so that a file is still written if the dock is closed.
            writer=Worker(QCoreApplication.instance() or self.native, writes_files=True),
            on_change=self._draw,
        )
        self.corrections = CorrectionBar(napari_viewer, self.browser.point_out)
        self._corrected: tuple[ResultSet | None, str] = (None, "")
        self._follower = ResultsFollower(
            napari_viewer,
            self.browser,
            self.picture,
            self.native,
            clicks_are_taken=lambda: self.corrections.takes_clicks,
            on_slide=self._draw_frame,
        )
        self._is_following = False

        controls = results_state(self.browser).controls
        self.fields = {control.key: field_for(control) for control in controls}
        self.sentence = Lines(bold=True)
        self.activity = QLabel()
        self.notices = NoticeArea(lambda _: None, rows=1)  # none of them points to a setting
        self.doubtful = QLabel()
        self.export = MenuButton("Export", _EXPORT_TIP)
        self.table = TableView(desktop.copy, self.browser.select_rows)
        self.classes = TableView(desktop.copy)
        self.plot = HistogramPlot(
            self.browser.drag_gate, self.browser.place_gate, self.browser.select_bar
        )
        self.counts = CountsPlot(self.browser.go_to_frame)
        self._views = {
            View.HISTOGRAM: self._histogram_pane(),
            View.TIME: self.counts.canvas,
            View.CLASSES: self.classes,
        }
        self._beside = QStackedWidget()
        self._body = self._lay_out()

        # napari first puts it at the right, where its contents would widen the docks for good.
        self._body.hide()
        self._placing = QTimer(self.native)
        self._placing.setSingleShot(True)
        self._placing.timeout.connect(self._take_place)
        self._placing.start(0)
        self.start()

    @property
    def busy(self) -> bool:
        """Whether any work is still to come."""
        browser = self.browser
        is_waiting = self._placing.isActive() or self._follower.busy or self._reader.busy
        return is_waiting or browser.subject.is_updating or browser.is_writing

    def opened(self) -> None:
        """Follow the selected layer."""
        self._is_following = True
        self._follower.start()
        self._draw()

    def closed(self) -> None:
        """Take the marks away, and put the tools down."""
        self._follower.stop()
        self._is_following = False

    def take_theme(self, theme: Theme) -> None:
        """Colour the plots."""
        self.plot.set_theme(theme)
        self.counts.set_theme(theme)

    # Layout

    def _field(self, key: str) -> QWidget:
        widget: QWidget = self.fields[key].widget.native
        return widget

    def _lay_out(self) -> QWidget:
        for key, width in _FIXED_WIDTHS.items():
            self._field(key).setFixedWidth(width)
        for key, width in _LEAST_WIDTHS.items():
            self._field(key).setMinimumWidth(width)
        heading = _row(self.sentence, self.activity, wide=self.sentence)
        notes = _row(self._field("structure"), self.notices, self._field("view"), wide=self.notices)

        for view in self._views.values():
            self._beside.addWidget(view)
        panes = QSplitter()
        panes.setChildrenCollapsible(False)
        panes.addWidget(self._table_pane())
        panes.addWidget(self._beside)
        panes.setSizes(list(_PANE_WIDTHS))

        column = QVBoxLayout()
        body = boxed(column, heading, notes, panes, self.corrections.native)
        column.setStretchFactor(panes, 1)
        column.setSpacing(2)
        body.setStyleSheet(_COMPACT)
        self.native.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.add(body, 1)
        return body

    def _table_pane(self) -> QWidget:
        self.doubtful.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.doubtful.setFixedWidth(_DOUBTFUL_WIDTH)
        stepping = self._field("previous"), self.doubtful, self._field("next")
        gap = QWidget()
        buttons = _row(*stepping, gap, self._field("save"), self.export, wide=gap)
        return boxed(QVBoxLayout(), self.table, buttons)

    def _histogram_pane(self) -> QWidget:
        self.plot.canvas.setMinimumHeight(_LEAST_PLOT_HEIGHT)
        choice = _row(self._field("column"), self._field("gate.toggle"))
        gate = _row(*(self._field(f"gate.{key}") for key in ("name", "side", "value", "method")))
        column = QVBoxLayout()
        pane = boxed(column, choice, self.plot, gate)
        column.setStretchFactor(self.plot, 1)
        return pane

    def _take_place(self) -> None:
        with picture_kept_in_sight(self.viewer):
            move_below_picture(self.native, _HEIGHT)
            self._body.show()

    # Drawing

    def _draw(self) -> None:
        if not self._is_following:  # a file has been written since the dock was closed
            return
        state = results_state(self.browser)
        for control in state.controls:
            self.fields[control.key].draw(control)
            self._field(control.key).setVisible(control.shown)
        self.sentence.say(state.sentence)
        self.activity.setText(state.activity)
        self.notices.draw([state.notice])
        self.table.draw(state.table, state.selected)
        self.doubtful.setText(state.doubtful)
        self.export.draw([state.exports])
        self._draw_view(state)
        self._hand_over_to_tools()
        self._follower.mark_soon()

    def _draw_view(self, state: ResultsState) -> None:
        self._beside.setVisible(state.view is not None)
        if state.view is not None:
            self._beside.setCurrentWidget(self._views[state.view])
        self.plot.draw(state.chart)
        self.plot.highlight(state.bar)
        self.counts.draw(state.counts)
        self._draw_frame()
        self.classes.draw(state.classes)

    def _draw_frame(self) -> None:
        if self.browser.view is View.TIME:
            self.counts.show_frame(self.browser.frame_in_sight)

    def _hand_over_to_tools(self) -> None:
        subject = self.browser.subject
        corrected = (subject.result_set, subject.name)
        if corrected != self._corrected:
            self._corrected = corrected
            self.corrections.work_on(*corrected)


def _row(*parts: QWidget, wide: QWidget | None = None) -> QWidget:
    """Return parts side by side. The `wide` one takes the width that is left."""
    layout = QHBoxLayout()
    row = boxed(layout, *parts)
    row.setFixedHeight(_ROW_HEIGHT)
    if wide is not None:
        layout.setStretchFactor(wide, 1)
    return row
