"""The Batch dock: run a recipe over a folder."""

from pathlib import Path

import napari
from qtpy.QtCore import QEvent, QUrl
from qtpy.QtGui import QDesktopServices
from qtpy.QtWidgets import QVBoxLayout, QWidget

from ..colours import ORANGE
from ..forms.fields import AnyField
from ..forms.form import Form
from ..forms.layout import SPACING, Text
from ..forms.progress import ProgressRow
from ..model.batch import BatchForm
from ..model.session import Session
from ..worker import Worker
from .threshold import ThresholdDock


class BatchDock(QWidget):
    """Draws the form of ``napari-threshold run``."""

    def __init__(self, napari_viewer: napari.Viewer) -> None:
        super().__init__()
        self._viewer = napari_viewer
        self._followed: ThresholdDock | None = None
        self._worker = Worker(self, self._draw_progress)
        self._model = BatchForm(self._worker, self._find_session, _open_in_browser, self._draw)
        self._form = Form()
        self._buttons = Form(labelled=False)
        self._progress = ProgressRow(self._model.cancel)
        self.status = Text()
        self.remarks = Text(stripe=ORANGE)

        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 6)
        layout.setSpacing(SPACING)
        parts = self._form.native, self._buttons.native, self._progress, self.status, self.remarks
        for part in parts:
            layout.addWidget(part)
        layout.addStretch()
        self._draw()

    @property
    def busy(self) -> bool:
        """Whether a batch is running."""
        return self._worker.busy

    @property
    def fields(self) -> dict[str, AnyField]:
        """Every field, by the key of its control."""
        return self._form.fields | self._buttons.fields

    def event(self, event: QEvent | None) -> bool:
        """Stop when the dock is closed. What is done stays, and a new run resumes."""
        if event is not None and event.type() == QEvent.Type.ParentChange and self.parent() is None:
            self._worker.cancel()
        return super().event(event)

    def _find_session(self) -> Session | None:
        for dock in self._viewer.window.dock_widgets.values():
            if isinstance(dock, ThresholdDock):
                self._follow(dock)
                return dock.session
        return None

    def _follow(self, dock: ThresholdDock) -> None:
        if dock is not self._followed:
            self._followed = dock
            dock.drawn.connect(self._draw)

    def _draw(self) -> None:
        self._model.follow_dock()
        self._form.draw(self._model.rows())
        self._buttons.draw([self._model.buttons()])
        self.status.say(self._model.status)
        self.remarks.say("\n".join(self._model.remarks))

    def _draw_progress(self) -> None:
        self._progress.draw(self._worker)
        if not self._worker.busy:
            self._draw()


def _open_in_browser(path: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))
