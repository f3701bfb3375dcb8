"""The histogram, with lines to drag, and the threshold through time."""

from itertools import pairwise
from typing import Any

import numpy as np
import pyqtgraph as pg
from qtpy.QtCore import Qt
from qtpy.QtGui import QColor
from qtpy.QtWidgets import QVBoxLayout, QWidget

from ...core.arrays import Array, Number
from ...pipeline.display.glance import Glance, class_codes
from ...pipeline.display.outline import class_curves
from ..results import COLOURS
from ..worker import Signal

_GREY = "#8a8f98"


def _canvas(tip: str, height: int) -> Any:
    canvas = pg.PlotWidget(enableMenu=False)
    canvas.hideButtons()
    canvas.setMouseEnabled(x=False, y=False)
    canvas.setToolTip(tip)
    canvas.setMinimumHeight(height)
    canvas.setStyleSheet("padding: 0; border: 0")
    return canvas


class Plot(QWidget):
    """Bars of log counts in the colours of the overlay, with an optional curve over them."""

    dragged = Signal(list)
    released = Signal(list)

    def __init__(self) -> None:
        super().__init__()
        self.canvas = _canvas(
            "The histogram, with logarithmic counts. Drag a line; scroll to zoom.", 130
        )
        self.canvas.hideAxis("left")
        self.canvas.setMouseEnabled(x=True)
        self.series = _canvas("The threshold of each time point or plane.", 80)
        self.series.setFixedHeight(80)
        self.series.hide()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.canvas)
        layout.addWidget(self.series)
        self._fills = [self.canvas.plot(pen=None, fillLevel=0) for _ in range(len(COLOURS) + 1)]
        self.curve = self.canvas.plot(connect="finite")
        self._band = pg.LinearRegionItem(movable=False, brush=(230, 159, 0, 70))
        self._caption = pg.TextItem(anchor=(1, 0))
        self.lines = [pg.InfiniteLine(movable=True) for _ in COLOURS]
        for item in self._band, self._caption, *self.lines:
            self.canvas.addItem(item, ignoreBounds=True)
            item.hide()
        for line in self.lines:
            line.setCursor(Qt.CursorShape.SizeHorCursor)
            line.sigDragged.connect(self._drag)
            line.sigPositionChangeFinished.connect(self._release)
        self._glance: Glance | None = None
        self._ink, self._span = "white", (0.0, 0.0)

    def sizeHint(self) -> Any:
        """Ask for the least height; the dock gives it all that is left."""
        return self.minimumSizeHint()

    def set_theme(self, background: str, ink: str) -> None:
        """Take the viewer's colours."""
        self._ink = ink
        for canvas in self.canvas, self.series:
            canvas.setBackground(background)
            for side in "left", "bottom":
                canvas.getAxis(side).setPen(_GREY)
                canvas.getAxis(side).setTextPen(ink)
        for line in self.lines:
            line.setPen(pg.mkPen(ink, width=2))
            line.setHoverPen(pg.mkPen(ink, width=4))
        self.curve.setPen(pg.mkPen(ink, width=1.5))
        self._caption.setColor(ink)

    def display(self, glance: Glance | None, overlay: str) -> None:
        """Draw a glance, with the "classes" or the "criterion" over it."""
        if any(line.moving for line in self.lines):
            return
        self._glance = glance = glance if glance and glance.bars else None
        cuts = glance.view.verdict.thresholds if glance else ()
        for index, line in enumerate(self.lines):
            line.setVisible(index < len(cuts))
            line.setValue(float(cuts[index]) if index < len(cuts) else 0)
        self._fill(cuts)
        self._series(glance)
        self.draw_curve(np.empty(0), np.empty(0), "")
        self._band.hide()
        if glance is None or glance.bars is None:
            return
        (edges, counts), fit = glance.bars, glance.fit
        span = min([edges[0], *map(float, cuts)]), max([edges[-1], *map(float, cuts)])
        if span != self._span:  # otherwise keep the user's zoom
            self._span = span
            self.canvas.setRange(xRange=span, yRange=(0, 1.05), padding=0.02)
        if glance.local_thresholds is not None and len(glance.local_thresholds):
            self._band.setRegion(np.quantile(glance.local_thresholds, [0.05, 0.95]))
            self._band.show()
            self.draw_curve(np.empty(0), np.empty(0), "band: 90 % of the local thresholds")
        elif fit and overlay == "classes":
            x, y = class_curves(fit, edges)
            self.curve.setData(x, np.log1p(y) / np.log1p(counts.max()))
        elif fit and overlay == "criterion":
            x, y = fit.criterion or (np.empty(0), np.empty(0))
            self.draw_curve(x, y, "criterion: lower is better" if len(x) else "no criterion")

    def draw_curve(self, x: Array, y: Array, caption: str) -> None:
        """Draw a curve stretched to the plot's height."""
        step, known = len(x) // 1000 + 1, y[np.isfinite(y)]
        y = (y - known.min()) / (np.ptp(known) or 1) if len(known) else y
        self.curve.setData(x[::step].astype(float), y[::step])
        self._caption.setText(caption)
        self._caption.setPos(self._span[1], 1.07)
        self._caption.setVisible(bool(caption))

    def _fill(self, cuts: Any) -> None:
        for fill in self._fills:
            fill.setData([], [])
        if self._glance is None or self._glance.bars is None:
            return
        edges, counts = self._glance.bars
        x, y = np.repeat(edges, 2)[1:-1], np.repeat(np.log1p(counts) / np.log1p(counts.max()), 2)
        codes = class_codes(self._glance.view.result.recipe) if len(cuts) else [0]
        bounds = pairwise([-np.inf, *sorted(map(float, cuts)), np.inf])
        for fill, code, (low, high) in zip(self._fills, codes, bounds, strict=False):
            colour = QColor(COLOURS[code - 1] if code else _GREY)
            colour.setAlpha(200)
            fill.setData(x.clip(low, high), y, fillBrush=colour)

    def _series(self, glance: Glance | None) -> None:
        self.series.clear()
        verdicts = glance.view.result._verdicts if glance else {}
        along = 0 if len({group.frame for group in verdicts}) > 1 else 1
        here = glance.view.group if glance else ()
        points = [
            (group[along], *verdict.thresholds)
            for group, verdict in verdicts.items()
            if verdict.thresholds and group[along + 1 :] == here[along + 1 :]
        ]
        self.series.setVisible(len(points) > 1)
        if len(points) > 1:
            x, *cuts = np.array(points, float).T
            for y, colour in zip(cuts, COLOURS, strict=False):
                self.series.plot(x, y, pen=pg.mkPen(colour, width=2))
            ends = np.min(cuts), np.max(cuts)  # more ticks would not fit
            self.series.getAxis("left").setTicks([[(end, f"{end:.5g}") for end in ends]])
            self.series.setYRange(*ends, padding=0.25)
            self.series.addLine(x=here[along], pen=self._ink)
            self.series.setLabel("left", "by time" if along == 0 else "by plane")

    def _cuts(self) -> list[Number]:
        values = [line.value() for line in self.lines if line.isVisible()]
        whole = self._glance is not None and self._glance.view.values.dtype.kind != "f"
        # Enough digits for a step of one screen pixel, and no more.
        digits = 4 - int(np.log10(self._span[1] - self._span[0] or 1))
        return [round(value) if whole else round(value, digits) for value in values]

    def _drag(self) -> None:
        self._fill(self._cuts())
        self.dragged.emit(self._cuts())

    def _release(self) -> None:
        self.released.emit(self._cuts())
