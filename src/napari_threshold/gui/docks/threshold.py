"""The Threshold dock: one column of forms that draw a session.

No control moves because of a result. Text keeps to the room that is reserved for it, and questions
and Auto's pictures lie over the histogram.
"""

from functools import partial

import napari
from qtpy.QtCore import QSize, Qt
from qtpy.QtWidgets import QGridLayout, QHBoxLayout, QVBoxLayout, QWidget

from ...core.arrays import Number
from ..forms.echo import Echo
from ..forms.events import UndoKeys
from ..forms.field import AnyField
from ..forms.fold import Fold
from ..forms.form import Form, line_up
from ..forms.layout import SPACING, Scroller, Text, boxed
from ..forms.menu import MenuButton
from ..forms.notices import NoticeArea
from ..forms.overlay import Overlay
from ..forms.progress import ProgressRow
from ..forms.text import Lines
from ..layers.follower import Follower
from ..layers.viewer import NapariViewer
from ..model.controls import Button
from ..model.panels.find import Find
from ..model.panels.method import choose_method, threshold_entry
from ..model.panels.question import QuestionBox
from ..model.runners import Runners
from ..model.session import Session
from ..model.state import dock_state
from ..plot.canvas import Theme
from ..plot.histogram import HistogramPlot
from ..warming import warm_up
from ..worker import Worker
from .base import Dock
from .compare import CompareWindow
from .desktop import QtDesktop

# In screen pixels.
_SIZE = QSize(348, 700)
_LEAST_SIZE = QSize(360, 300)
_LEAST_PLOT_HEIGHT = 140
_MOST_PLOT_HEIGHT = 300
_BESIDES_THE_PLOT = 480  # the controls and the first headers, which a taller plot must not displace

_LINES_PER_GATE = 2
_MOST_GATE_LINES = 4
_FIRST_STEP = "Press Auto, or drag the line in the histogram."


class ThresholdDock(Dock):
    """Edits a recipe or an assay for the active image, and creates its layers.

    It emits `changed` after each change of its `session`.
    """

    def __init__(self, napari_viewer: napari.Viewer) -> None:
        super().__init__(napari_viewer)
        warm_up()
        self._preview_worker = Worker(self.native, self._draw_progress)
        self._job_worker = Worker(self.native, self._draw_progress, writes_files=True)
        runners = Runners(
            preview=self._preview_worker,
            job=self._job_worker,
            review=Worker(self.native),
            curve=Worker(self.native),
            comparison=Worker(self.native),
        )
        desktop = QtDesktop(napari_viewer, self.native)
        self.session = Session(NapariViewer(napari_viewer), desktop, runners, self._draw)
        self._follower = Follower(napari_viewer, self.session, self.native)

        state = dock_state(self.session)
        self._image = Form()
        self.layers = Fold(state.layers)
        self._tabs = Form(labelled=False)
        self._find = Form(hides_when_empty=True)
        self.found = Lines()
        self.plot = HistogramPlot(self._drag, self.session.set_thresholds)
        self._method = Form(hides_when_empty=True)
        self._classes = Form(labelled=False, hides_when_empty=True)
        self.figures = Lines(2, bold=True)
        self.gates = Lines()
        self.notices = NoticeArea(self.go_to)
        self.folds = {section.key: Fold(section) for section in state.sections}
        self.scroller = self._scrolling_part()

        self.asking = Lines()
        self._question = Form()
        self._pictures = Form(labelled=False)
        self.question_panel = Overlay(
            self._tabs.native, self._plot_room, self.asking, self._question.native
        )
        choosing = Text()
        choosing.say("Which of these do you want to find?")
        self.pictures_panel = Overlay(
            self.found, self._method.native, choosing, self._pictures.native
        )

        self.echo = Echo(self.scroller, self.figures, self.notices)
        self.progress = ProgressRow(self.session.cancel)
        self._history = Form(labelled=False, hides_when_empty=True)
        self._create = Form(labelled=False)
        self.more = MenuButton("More", "Save the results; tables, recipes, code and batches.")
        apply_method = partial(choose_method, self.session)
        self.comparison = CompareWindow(self.session.comparison, apply_method, self.native)

        self.add(self.scroller, stretch=1)
        self.add(self._status_row())
        self.add(self._history.native)
        self.add(boxed(QHBoxLayout(), self._create.native, self.more))
        self.native.setMinimumSize(_LEAST_SIZE)
        UndoKeys(self.native, self._press)
        self.start()

    @property
    def busy(self) -> bool:
        """Whether any work is still to come."""
        return self._follower.busy or any(runner.busy for runner in self.session.runners)

    @property
    def fields(self) -> dict[str, AnyField]:
        """Every field, by the key of its control."""
        forms = [self._image, self.layers.form, self._tabs, self._question, self._find]
        forms += [self._pictures, self._method, self._classes]
        forms += [fold.form for fold in self.folds.values()]
        forms += [self._history, self._create]
        return {key: field for form in forms for key, field in form.fields.items()}

    def go_to(self, key: str) -> None:
        """Bring a control into sight, and give it the focus."""
        for fold in self.folds.values():
            if key in fold.form.fields:
                fold.header.setChecked(True)
        widget = self.fields[key].widget.native
        self.scroller.bring_into_sight(widget)
        widget.setFocus(Qt.FocusReason.ShortcutFocusReason)  # which selects an entry's text

    def opened(self) -> None:
        """Begin to follow the viewer."""
        self._follower.start()

    def closed(self) -> None:
        """Stop all work, and leave nothing behind in the viewer."""
        self._follower.stop()

    def take_theme(self, theme: Theme) -> None:
        """Colour the histogram."""
        self.plot.set_theme(theme)

    def _scrolling_part(self) -> Scroller:
        self._plot_room = boxed(QVBoxLayout(), self.plot)
        column = QVBoxLayout()
        body = boxed(
            column,
            self._image.native,
            self.layers,
            self._tabs.native,
            self._find.native,
            self.found,
            self._plot_room,
            self._method.native,
            self._classes.native,
            self.figures,
            self.gates,
            self.notices,
            *self.folds.values(),
        )
        column.addStretch()
        column.setContentsMargins(0, 0, SPACING, 0)
        scroller = Scroller(body, _SIZE, self._fit_plot)
        # A bar that came and went would change the width of every control.
        scroller.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        return scroller

    def _status_row(self) -> QWidget:
        """Return the room below the scrolling part, where progress covers the readout's echo."""
        grid = QGridLayout()
        row = boxed(grid)
        grid.addWidget(self.echo.line, 0, 0)
        grid.addWidget(self.progress, 0, 0)
        return row

    def _fit_plot(self, height_in_sight: int) -> None:
        height = height_in_sight - _BESIDES_THE_PLOT
        self._plot_room.setFixedHeight(min(max(height, _LEAST_PLOT_HEIGHT), _MOST_PLOT_HEIGHT))

    def _press(self, key: str) -> None:
        button = dock_state(self.session).controls()[key]
        if isinstance(button, Button) and button.reachable:
            button.press()

    # Drawing

    def _draw(self) -> None:
        self._follower.watch_source()
        state = dock_state(self.session)
        self._image.draw(state.image)
        self.layers.draw(state.layers)
        self._tabs.draw([state.tabs])
        self._find.draw([*state.basis, state.find.controls])
        self._draw_outcome(state.find, state.has_histogram)
        self._draw_question(state.question)
        self.plot.draw(state.chart, state.curve, self.session.comparison.thresholds)
        self.plot.setHidden(not state.has_histogram)
        self._method.draw([state.overlay, state.method, *state.thresholds])
        line_up(self._image, self._find, self._method)
        self._classes.draw(state.classes)
        self.figures.say(state.readout.figures)
        self.gates.say(state.readout.gates)
        gate_lines = _LINES_PER_GATE * len(self.session.structures.gates)
        self.gates.reserve(min(gate_lines, _MOST_GATE_LINES))
        self.notices.draw(state.readout.notices)
        self.echo.draw(self.session.complaint)
        for section in state.sections:
            self.folds[section.key].draw(section)
        self._history.draw([state.history + state.look])
        self._create.draw([state.create])
        self.more.draw(state.menu)
        self.comparison.draw()
        self.changed.emit(self)

    def _draw_outcome(self, find: Find, has_histogram: bool) -> None:
        outcome = find.outcome
        if not outcome and has_histogram and self.session.source is not None:
            outcome = _FIRST_STEP
        self.found.say(outcome)
        self._pictures.draw([find.pictures, find.done])
        self.pictures_panel.reveal(bool(find.pictures))

    def _draw_question(self, question: QuestionBox) -> None:
        is_new = bool(question.rows) and self.question_panel.isHidden()
        self.asking.say(question.caption)
        self.asking.reserve(question.caption_lines)
        self._question.draw(question.rows)
        self.question_panel.reveal(bool(question.rows))
        if is_new:  # its button may lie far below
            self.scroller.ensureVisible(0, 0)

    def _drag(self, thresholds: list[Number]) -> None:
        self.session.drag(thresholds)
        entry = threshold_entry(self.session)
        self._method.fields[entry.key].draw(entry)

    def _draw_progress(self) -> None:
        doing = ", then ".join(self.session.jobs.titles) or "Working"
        self.progress.draw(self._job_worker, self._preview_worker, doing=f"{doing}…")
