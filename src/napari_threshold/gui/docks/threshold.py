"""The Threshold dock: one column of forms that draw a session."""

from functools import partial

import napari
from napari.utils.theme import get_theme
from qtpy.QtCore import QEvent, QSize, Qt, Signal
from qtpy.QtWidgets import QHBoxLayout, QOpenGLWidget, QScrollArea, QVBoxLayout, QWidget

from ...core.arrays import Number
from ..colours import ORANGE, SKY_BLUE, VERMILION
from ..forms.fields import AnyField
from ..forms.fold import Fold
from ..forms.form import Form, line_up
from ..forms.layout import Text, boxed
from ..forms.menu import MenuButton
from ..forms.progress import ProgressRow
from ..layers.follower import Follower
from ..layers.viewer import NapariViewer
from ..model.controls import Row
from ..model.panels.method import choose_method, threshold_entry
from ..model.panels.question import QuestionBox
from ..model.runners import Runners
from ..model.session import Session
from ..model.state import dock_state
from ..plot.canvas import Theme
from ..plot.histogram import HistogramPlot
from ..worker import Worker
from .compare import CompareWindow
from .desktop import QtDesktop


class ThresholdDock(QWidget):
    """Edits a recipe or an assay for the active image, and creates its layers."""

    # After each change of the session. The stubs of PyQt wrongly demand an argument.
    drawn = Signal()  # type: ignore[call-arg]

    def __init__(self, napari_viewer: napari.Viewer) -> None:
        super().__init__()
        self._viewer = napari_viewer
        self._canvases: list[QOpenGLWidget] = []
        self._preview_worker = Worker(self, self._draw_progress)
        self._job_worker = Worker(self, self._draw_progress)
        runners = Runners(
            preview=self._preview_worker,
            job=self._job_worker,
            review=Worker(self),
            curve=Worker(self),
            comparison=Worker(self),
        )
        desktop = QtDesktop(napari_viewer, self)
        self.session = Session(NapariViewer(napari_viewer), desktop, runners, self._draw)
        self._follower = Follower(napari_viewer, self.session, self)

        state = dock_state(self.session)
        self._image = Form()
        self.layers = Fold(state.layers, is_open=True)
        self._tabs = Form(labelled=False, hides_when_empty=True)
        self.asking = Text(stripe=SKY_BLUE)
        self._question = Form(hides_when_empty=True)
        self._question.native.setContentsMargins(12, 0, 12, 12)
        self._find = Form(hides_when_empty=True)
        self.found = Text()
        self._pictures = Form(labelled=False, hides_when_empty=True)
        self.plot = HistogramPlot(self._drag, self.session.set_thresholds)
        self._overlay = Form(labelled=False)
        self._method = Form(labelled=False)
        self.advice = Text()
        self._thresholds = Form()
        self._classes = Form(labelled=False, hides_when_empty=True)
        self.figures = Text()
        self.figures.setStyleSheet("font-weight: bold")
        self.figures.setToolTip("The threshold, the selected share of this frame, and its objects.")
        self.gates = Text()
        self.gates.setToolTip("The objects of this frame that each gate finds positive.")
        self.problem = Text(stripe=VERMILION)
        self.notes = Text(stripe=ORANGE)
        self._remedies = Form(labelled=False, hides_when_empty=True)
        self.folds = {section.key: Fold(section) for section in state.sections}
        self.progress = ProgressRow(self.session.cancel)
        self._create = Form(labelled=False)
        self.more = MenuButton("More", "Tables, recipes, code and batches.")
        apply_method = partial(choose_method, self.session)
        self.comparison = CompareWindow(self.session.comparison, apply_method, self)
        self.scroller = QScrollArea()

        self._lay_out()
        self._open()

    @property
    def busy(self) -> bool:
        """Whether any work is still to come."""
        return self._follower.busy or any(runner.busy for runner in self.session.runners)

    @property
    def fields(self) -> dict[str, AnyField]:
        """Every field, by the key of its control."""
        forms = [self._image, self.layers.form, self._tabs, self._question, self._find]
        forms += [self._pictures, self._overlay, self._method]
        forms += [self._thresholds, self._classes, self._remedies]
        forms += [fold.form for fold in self.folds.values()]
        forms.append(self._create)
        return {key: field for form in forms for key, field in form.fields.items()}

    def _lay_out(self) -> None:
        column = QVBoxLayout()
        body = boxed(
            column,
            self._image.native,
            self.layers,
            self._tabs.native,
            self.asking,
            self._question.native,
            self._find.native,
            self.found,
            self._pictures.native,
            self.plot,
            self._overlay.native,
            self._method.native,
            self.advice,
            self._thresholds.native,
            self._classes.native,
            self.figures,
            self.gates,
            self.problem,
            self.notes,
            self._remedies.native,
            *self.folds.values(),
        )
        column.setStretchFactor(self.plot, 1)
        column.addStretch()  # takes the room while there is no histogram
        self.scroller.setWidget(body)
        self.scroller.setWidgetResizable(True)
        self.scroller.setFrameShape(QScrollArea.Shape.NoFrame)
        self.scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

        row = QHBoxLayout()
        footer = boxed(row, self._create.native, self.more)
        row.setStretchFactor(self._create.native, 2)
        row.setStretchFactor(self.more, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 2, 6, 4)
        for part in self.scroller, self.progress, footer:
            layout.addWidget(part)
        self.setMinimumSize(350, 400)

    def sizeHint(self) -> QSize:
        """Ask for a column of the window's height."""
        return QSize(360, 800)

    # Drawing

    def _draw(self) -> None:
        self._follower.watch_source()
        state = dock_state(self.session)
        self._image.draw(state.image)
        self.layers.draw(state.layers)
        self._draw_tabs(state.tabs)
        self._draw_question(state.question)
        self._find.draw([*state.basis, state.find.controls])
        line_up(self._image, self._find)
        self.found.say(state.find.outcome)
        self._pictures.draw([row for row in [state.find.pictures] if row])
        self.plot.draw(state.chart, state.curve, self.session.comparison.thresholds)
        self.plot.setHidden(not state.has_histogram)
        self._overlay.draw([state.overlay])
        self._method.draw([state.method])
        self.advice.say(state.advice)
        self._thresholds.draw(state.thresholds)
        self._classes.draw(state.classes)
        self.figures.say(state.readout.figures)
        self.gates.say(state.readout.gates)
        self.problem.say(state.readout.problem)
        self.notes.say("\n".join(map(str, state.readout.notes)))
        self._remedies.draw([(remedy,) for remedy in state.readout.remedies])
        for section in state.sections:
            self.folds[section.key].draw(section)
        self._create.draw([state.create])
        self.more.draw(state.menu)
        self.comparison.draw()
        self.drawn.emit()

    def _draw_tabs(self, tabs: Row) -> None:
        was_hidden = self._tabs.native.isHidden()
        self._tabs.draw([tabs])
        if was_hidden and not self._tabs.native.isHidden():  # an assay needs the room
            self.layers.header.setChecked(False)

    def _draw_question(self, question: QuestionBox) -> None:
        is_new = question.caption and self.asking.isHidden()
        self.asking.say(question.caption)
        self._question.draw(question.rows)
        if is_new:  # its button may lie far below
            self.scroller.ensureVisible(0, 0)

    def _drag(self, thresholds: list[Number]) -> None:
        self.session.drag(thresholds)
        entry = threshold_entry(self.session)
        self._thresholds.fields[entry.key].draw(entry)

    def _draw_progress(self) -> None:
        self.progress.draw(self._job_worker, self._preview_worker)

    def _take_theme(self, _: object = None) -> None:
        theme = get_theme(self._viewer.theme)
        self.plot.set_theme(Theme(background=theme.background.as_hex(), ink=theme.text.as_hex()))

    # Opening and closing

    def event(self, event: QEvent | None) -> bool:
        """Follow the viewer only while the dock is there to be seen."""
        if event is not None and self._takes_dock_away(event):
            self._close()
        elif event is not None and event.type() == QEvent.Type.Show:
            self._open()
        return super().event(event)

    def _takes_dock_away(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Hide:
            return not event.spontaneous()  # as it is when the window is minimised
        if event.type() == QEvent.Type.ParentChange:
            return self.parent() is None
        return event.type() == QEvent.Type.Close

    def _open(self) -> None:
        main_window: QWidget = self
        while (parent := main_window.parentWidget()) is not None:  # even above a floating dock
            main_window = parent
        self._canvases = main_window.findChildren(QOpenGLWidget)
        self._viewer.layers.events.removing.connect(self._use_canvas)
        self._viewer.events.theme.connect(self._take_theme)
        self._take_theme()
        self._follower.start()

    def _close(self) -> None:
        self._viewer.events.theme.disconnect(self._take_theme)
        self._follower.stop()
        self._viewer.layers.events.removing.disconnect(self._use_canvas)
        self._canvases = []

    def _use_canvas(self, _: object = None) -> None:
        # napari 0.9 frees a removed layer's buffers in whichever OpenGL context was used last.
        # If that is not its own, it crashes when a layer, such as the preview, is next added.
        for canvas in self._canvases:
            canvas.makeCurrent()
