"""The Threshold dock: one column of panels around a session."""

from typing import TYPE_CHECKING, Any

import numpy as np
from qtpy.QtCore import QEvent, QSize, Qt
from qtpy.QtWidgets import QOpenGLWidget, QScrollArea, QVBoxLayout, QWidget

from ..methods.declaration import METHODS
from .panels.compare import CompareView
from .panels.controls import Menu, fill
from .panels.footer import Footer
from .panels.image import SourcePanel
from .panels.learn import LearnPanel
from .panels.method import MethodPanel
from .panels.plot import Plot
from .panels.readout import ProgressRow, Readout
from .panels.sections import Sections
from .session import Session
from .worker import Worker

if TYPE_CHECKING:
    import napari

_OVERLAYS = [
    ("Histogram only", ""),
    ("Fitted classes", "classes"),
    ("Criterion", "criterion"),
    ("Object count", "count"),
]


class ThresholdDock(QWidget):
    """Edits a recipe for the active image, and creates its layers."""

    def __init__(self, napari_viewer: "napari.Viewer") -> None:
        super().__init__()
        self.session = session = Session(napari_viewer, self)
        self.source, self.plot, self.readout = SourcePanel(session), Plot(), Readout(session)
        self.sections, self.learn, self.footer = (
            Sections(session),
            LearnPanel(session),
            Footer(session),
        )
        self.comparison = CompareView(session, self.plot, self.learn, self)
        self.method = MethodPanel(session, self.comparison.start)
        self.progress = ProgressRow(session.cancel, session.previewing, session.working)
        self.overlay = Menu("Show", "A curve to draw over the histogram.", self._set_overlay)
        self._canvases: list[Any] = []
        self._overlay, self._counting = "", Worker(self)
        self.overlay.offer(_OVERLAYS, "")

        column = QVBoxLayout()
        parts = self.source.form, self.plot, self.overlay, self.method.widget, self.readout.widget
        body = fill(column, *parts, self.sections.widget, self.learn.widget)
        column.setStretchFactor(self.plot, 1)
        self.scroller = QScrollArea()
        self.scroller.setWidget(body)
        self.scroller.setWidgetResizable(True)
        self.scroller.setFrameShape(QScrollArea.Shape.NoFrame)
        self.scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 2, 6, 4)
        for part in self.scroller, self.progress.widget, self.footer.widget:
            layout.addWidget(part)
        self.setMinimumSize(350, 400)

        self.plot.dragged.connect(self._drag)
        self.plot.released.connect(session.set_thresholds)
        session.changed.connect(self._update)
        session.shown.connect(self._draw)
        self._open()

    @property
    def busy(self) -> bool:
        """Whether any work is still to come."""
        return self.session.busy or self._counting.busy or self.comparison.worker.busy

    def sizeHint(self) -> QSize:
        """Ask for a column of the window's height."""
        return QSize(360, 800)

    def event(self, event: Any) -> bool:
        """Follow the viewer only while the dock is there to be seen."""
        kind = event.type()
        hidden = kind == QEvent.Type.Hide and not event.spontaneous()
        if (
            hidden
            or kind == QEvent.Type.Close
            or (kind == QEvent.Type.ParentChange and not self.parent())
        ):
            self._close()
        elif kind == QEvent.Type.Show:
            self._open()
        return super().event(event)

    def _open(self) -> None:
        top = self.window()
        while (above := top and top.parentWidget()) is not None:  # a floating dock is a window too
            top = above
        self._canvases = top.findChildren(QOpenGLWidget) if top else []
        self.session.viewer.layers.events.removing.connect(self._use_canvas)
        self.session.viewer.events.theme.connect(self._theme)
        self._theme()
        self.session.open()

    def _close(self) -> None:
        self.session.viewer.events.theme.disconnect(self._theme)
        self._counting.cancel()
        self.comparison.stop()
        self.session.close()
        self.session.viewer.layers.events.removing.disconnect(self._use_canvas)
        self._canvases = []

    def _use_canvas(self, _: object = None) -> None:
        # napari 0.9 frees a removed layer's buffers in whichever OpenGL context was used last.
        # If that is not its own, it crashes when a layer, such as the preview, is next added.
        for canvas in self._canvases:
            canvas.makeCurrent()

    def _theme(self, _: object = None) -> None:
        from napari.utils.theme import get_theme

        theme = get_theme(self.session.viewer.theme)
        self.plot.set_theme(theme.background.as_hex(), theme.text.as_hex())

    def _update(self) -> None:
        for panel in self.source, self.method, self.sections, self.learn, self.footer:
            panel.update()
        local = METHODS[self.session.recipe.method].local  # which has no classes or criterion
        self.overlay.offer(_OVERLAYS[:: 3 if local else 1], self._overlay)
        for widget in self.method.widget, self.overlay.native:
            widget.setEnabled(self.session.source is not None)

    def _set_overlay(self, overlay: str) -> None:
        self._overlay = overlay
        self._draw()

    def _drag(self, cuts: list[Any]) -> None:
        self.session.drag(cuts)
        self.method.values.display(tuple(sorted(cuts)))

    def _draw(self) -> None:
        glance = self.session.glance
        self.plot.display(glance, self._overlay)
        self.method.update()
        self.readout.update()
        self._counting.cancel()
        if glance and glance.bars and self._overlay == "count":
            cuts, view = np.linspace(glance.bars[0][0], glance.bars[0][-1], 60), glance.view

            def draw(counts: list[int]) -> None:
                caption = f"objects (log): up to {max(counts):,}"
                self.plot.draw_curve(cuts, np.log1p(counts), caption)

            self._counting.start(lambda: iter([view.counts_by_threshold(list(cuts))]), draw)
