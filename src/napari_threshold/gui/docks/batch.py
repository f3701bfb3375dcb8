"""The Batch dock: run a recipe over a folder."""

from pathlib import Path

import napari
from qtpy.QtCore import QSize, QUrl
from qtpy.QtGui import QDesktopServices
from qtpy.QtWidgets import QVBoxLayout

from ..colours import ORANGE
from ..forms.field import AnyField
from ..forms.form import Form
from ..forms.layout import Scroller, Text, boxed
from ..forms.progress import ProgressRow
from ..layers.compat import docks_of
from ..model.batch import BatchForm
from ..model.session import Session
from ..worker import Worker
from .base import Dock
from .threshold import ThresholdDock

_SIZE = QSize(348, 400)  # screen pixels
_LEAST_WIDTH = 360


class BatchDock(Dock):
    """Draws the form of ``napari-threshold run``."""

    def __init__(self, napari_viewer: napari.Viewer) -> None:
        super().__init__(napari_viewer)
        self._followed: ThresholdDock | None = None
        self._worker = Worker(self.native, self._draw_progress)
        self._model = BatchForm(self._worker, self._find_session, _open_in_browser, self._draw)
        self._form = Form()
        self._buttons = Form(labelled=False)
        self._progress = ProgressRow(self._model.cancel)
        self.status = Text()
        self.remarks = Text(stripe=ORANGE)

        column = QVBoxLayout()
        parts = self._form.native, self._buttons.native, self._progress, self.status, self.remarks
        body = boxed(column, *parts)
        column.addStretch()
        self.add(Scroller(body, _SIZE), stretch=1)
        self.native.setMinimumWidth(_LEAST_WIDTH)
        self._draw()
        self.start()

    @property
    def busy(self) -> bool:
        """Whether a batch is running."""
        return self._worker.busy

    @property
    def fields(self) -> dict[str, AnyField]:
        """Every field, by the key of its control."""
        return self._form.fields | self._buttons.fields

    def removed(self) -> None:
        """Stop when the dock is closed. What is done stays, and a new run resumes."""
        self._worker.cancel()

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
