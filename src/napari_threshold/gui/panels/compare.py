"""Every method's mask side by side. Clicking one applies it."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyqtgraph as pg
from qtpy.QtCore import QSize, Qt
from qtpy.QtGui import QIcon, QImage, QPixmap
from qtpy.QtWidgets import QDialog, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from ...batches.thumbnail import outlined
from ...core.arrays import Array
from ...core.blocks import compute
from ...core.notes import ThresholdError
from ...methods.declaration import METHODS
from ...pipeline.auto.compare import Trial, trials
from ...pipeline.display.view import View
from ..preview import visible_box
from ..session import Session
from ..worker import Worker
from .controls import label
from .learn import LearnPanel
from .plot import Plot

_SIDE = 150


class CompareView(QDialog):
    """A window of thumbnails, with a tick for each on the dock's histogram."""

    def __init__(self, session: Session, plot: Plot, learn: LearnPanel, parent: QWidget) -> None:
        super().__init__(parent)
        self._session, self._learn = session, learn
        self.setWindowTitle("Compare methods")
        self.resize(940, 640)
        self.caption, self.list = label(), QListWidget()
        self.list.setViewMode(QListWidget.ViewMode.IconMode)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setMovement(QListWidget.Movement.Static)
        self.list.setIconSize(QSize(_SIDE, _SIDE))
        self.list.setGridSize(QSize(_SIDE + 28, _SIDE + 62))
        self.list.setWordWrap(True)
        self.list.setToolTip("Click a method to apply it.")
        self.list.itemClicked.connect(self._apply)
        layout = QVBoxLayout(self)
        layout.addWidget(self.caption)
        layout.addWidget(self.list)
        self.ticks = pg.VTickGroup(yrange=[0, 0.15], pen=pg.mkPen("#d55e00", width=2))
        plot.canvas.addItem(self.ticks, ignoreBounds=True)
        self.worker = Worker(self)
        self.worker.failed.connect(self.caption.setText)
        self._trials: list[tuple[float, float]] = []
        self._source: object = None
        session.changed.connect(self._close_if_stale)

    def start(self) -> None:
        """Compare the methods on what the viewer shows."""
        source, recipe, ranked = (
            self._session.source,
            self._session.recipe,
            self._learn.truth is not None,
        )
        if source is None:
            return
        box, self._source, self._trials = visible_box(self._session.viewer, source), source, []
        try:
            truth, counted = self._learn.marks(source) if ranked else (None, None)
        except ThresholdError as error:
            self._session.complain(str(error))
            return

        def work() -> Iterator[tuple[Trial, Array]]:
            stages = source.stages
            right, known = (
                None if a is None else compute(stages.stack.align(a, "truth")[box])
                for a in (truth, counted)
            )
            values = View(stages.run(recipe), box).values
            middle = len(values) // 2
            for trial in trials(stages, recipe, box, right, known):
                yield trial, outlined(values[middle], trial.mask[0, middle], _SIDE, fill=True)

        order = (
            "The best match with the truth comes first."
            if ranked
            else "To rank them, choose a truth under Learn."
        )
        self.caption.setText(f"Each method on the visible pixels, before any clean-up. {order}")
        self.list.clear()
        self.worker.start(work, self._add)
        self.show()
        self.raise_()

    def _add(self, output: tuple[Trial, Array]) -> None:
        trial, picture = output
        method = METHODS[trial.method]
        cut = "local" if method.local else f"{trial.threshold:.5g}"
        text = f"{method.label}{' (!)' * bool(trial.notes)}\n"
        text += f"{cut} · {100 * trial.foreground_share:.1f} % · {trial.objects:,} obj."
        text += f"\nDice {trial.dice:.3f}" * (not math.isnan(trial.dice))
        height, width = picture.shape[:2]
        image = QImage(picture.tobytes(), width, height, 3 * width, QImage.Format.Format_RGB888)
        pixmap: QPixmap = QPixmap.fromImage(
            image.scaled(_SIDE, _SIDE, Qt.AspectRatioMode.KeepAspectRatio).copy()
        )
        icon = QIcon(pixmap)
        icon.addPixmap(pixmap, QIcon.Mode.Selected)
        item = QListWidgetItem(icon, text)
        item.setData(Qt.ItemDataRole.UserRole, trial.method)
        item.setToolTip("\n".join([method.advice, *(note.message for note in trial.notes)]))
        self.list.insertItem(sum(not dice < trial.dice for dice, _ in self._trials), item)
        self._trials.append((trial.dice, float(trial.threshold)))
        self.ticks.setXVals([t for _, t in self._trials if np.isfinite(t)])

    def _apply(self, item: QListWidgetItem) -> None:
        self._session.change(method=item.data(Qt.ItemDataRole.UserRole))

    def _close_if_stale(self) -> None:
        if self._session.source is not self._source:
            self.stop()

    def stop(self) -> None:
        """Close the window, and take the ticks away."""
        self.worker.cancel()
        self.ticks.setXVals([])
        self._source = None
        self.hide()

    def done(self, code: Any) -> None:
        """Stop when the user closes the window."""
        self.stop()
        super().done(code)
