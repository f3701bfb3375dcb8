"""The progress of work that takes a while."""

from collections.abc import Callable

from qtpy.QtCore import QElapsedTimer
from qtpy.QtWidgets import QFrame, QHBoxLayout, QProgressBar, QPushButton

from ..worker import Worker
from .text import Lines

_PATIENCE = 400  # ms before work is worth a progress bar
_HEIGHT = 18  # screen pixels
_BAR_HEIGHT = 6


class ProgressRow(QFrame):
    """What is being done, a bar and a button to cancel. It keeps its room while it is hidden."""

    def __init__(self, cancel: Callable[[], None]) -> None:
        super().__init__()
        self._since = QElapsedTimer()
        self._bar = QProgressBar()
        self._bar.setTextVisible(False)
        self._bar.setFixedHeight(_BAR_HEIGHT)
        self.caption = Lines()
        self.cancel = QPushButton("Cancel")
        self.cancel.setStyleSheet("padding: 0 6px")
        self.cancel.setToolTip("Stop the work in progress.")
        self.cancel.clicked.connect(lambda *_: cancel())
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.caption, 1)
        layout.addWidget(self._bar, 1)
        layout.addWidget(self.cancel)
        self.setFixedHeight(_HEIGHT)
        policy = self.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.setSizePolicy(policy)
        self.hide()

    def draw(self, *workers: Worker, doing: str = "Working…") -> None:
        """Show the first of `workers` that is busy, or hide if none is."""
        worker = next((worker for worker in workers if worker.busy), None)
        if worker is None:
            self._since.invalidate()
            self.hide()
        elif not self._since.isValid():
            self._since.start()
        elif self._since.elapsed() > _PATIENCE:
            done, total = worker.progress
            if total == 1:
                total = 0  # one step has no progress to show, so the bar runs to and fro
            self._bar.setRange(0, total)
            self._bar.setValue(done)
            self.caption.say(doing)
            self.show()
