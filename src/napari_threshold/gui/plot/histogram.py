"""The histogram, with lines to drag."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
import pyqtgraph as pg
from qtpy.QtCore import QSize, Qt
from qtpy.QtGui import QColor
from qtpy.QtWidgets import QVBoxLayout, QWidget

from ...core.arrays import Number
from ..colours import CLASS_COLOURS, GREY, ORANGE, VERMILION
from ..model.chart import BAND_PERCENT, Chart
from ..model.curves import Curve
from .canvas import Theme, apply_theme, plain_canvas
from .series import SeriesPlot

_LEAST_HEIGHT = 130  # screen pixels
# The tallest bar has the height 1.
_TOP = 1.05
_CAPTION_TOP = 1.07
_TICK_HEIGHT = 0.15
_BAR_ALPHA = 200
_BAND_ALPHA = 70
_FILL_COLOURS = (GREY, *CLASS_COLOURS)  # by a class's code


class HistogramPlot(QWidget):
    """Bars of log counts in the colours of the preview, with an optional curve over them.

    `on_drag` gets the thresholds at each step of a drag, and `on_release` at its end.
    """

    def __init__(
        self,
        on_drag: Callable[[list[Number]], None],
        on_release: Callable[[list[Number]], None],
    ) -> None:
        super().__init__()
        self._on_drag = on_drag
        self._on_release = on_release
        self._chart: Chart | None = None
        self._span = (0.0, 0.0)

        self.canvas = plain_canvas(
            "The histogram, with logarithmic counts. Drag a line; scroll to zoom."
        )
        self.canvas.setMinimumHeight(_LEAST_HEIGHT)
        self.canvas.hideAxis("left")
        self.canvas.setMouseEnabled(x=True)
        self.series = SeriesPlot()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.canvas)
        layout.addWidget(self.series.canvas)

        self._fills = [self.canvas.plot(pen=None, fillLevel=0) for _ in _FILL_COLOURS]
        self.curve = self.canvas.plot(connect="finite")
        self._band = pg.LinearRegionItem(movable=False, brush=_translucent(ORANGE, _BAND_ALPHA))
        self._caption = pg.TextItem(anchor=(1, 0))
        self.lines = [pg.InfiniteLine(movable=True) for _ in CLASS_COLOURS]
        for item in self._band, self._caption, *self.lines:
            self.canvas.addItem(item, ignoreBounds=True)
            item.hide()
        self.ticks = pg.VTickGroup(yrange=[0, _TICK_HEIGHT], pen=pg.mkPen(VERMILION, width=2))
        self.canvas.addItem(self.ticks, ignoreBounds=True)
        for line in self.lines:
            line.setCursor(Qt.CursorShape.SizeHorCursor)
            line.sigDragged.connect(self._drag)
            line.sigPositionChangeFinished.connect(self._release)

    def sizeHint(self) -> QSize:
        """Ask for the least height; the dock gives it all that is left."""
        return self.minimumSizeHint()

    def set_theme(self, theme: Theme) -> None:
        """Take the viewer's colours."""
        apply_theme(self.canvas, theme)
        self.series.set_theme(theme)
        for line in self.lines:
            line.setPen(pg.mkPen(theme.ink, width=2))
            line.setHoverPen(pg.mkPen(theme.ink, width=4))
        self.curve.setPen(pg.mkPen(theme.ink, width=1.5))
        self._caption.setColor(theme.ink)

    def draw(self, chart: Chart | None, curve: Curve | None, ticks: list[float]) -> None:
        """Show a chart with a curve over it, and short marks at `ticks`."""
        is_held = any(line.moving for line in self.lines)
        if chart is not self._chart and not is_held:
            self._draw_chart(chart)
        self.ticks.setXVals(ticks)

        caption = ""
        if self._band.isVisible():
            caption = f"band: {BAND_PERCENT} % of the local thresholds"
        if curve is None:
            self.curve.setData([], [])
        else:
            self.curve.setData(curve.x, curve.heights)
            caption = curve.caption
        if self._chart is not None:
            caption = f"{self._chart.caption}\n{caption}".strip()
        _, right = self._span
        self._caption.setText(caption)
        self._caption.setPos(right, _CAPTION_TOP)
        self._caption.setVisible(bool(caption))

    def _draw_chart(self, chart: Chart | None) -> None:
        self._chart = chart
        for item in self._band, *self.lines:
            item.hide()
        if chart is None:
            self._fill(())
            self.series.draw(None)
            return

        self._fill(chart.thresholds)
        self.series.draw(chart.series)
        for line, threshold in zip(self.lines, chart.thresholds, strict=False):
            line.setValue(float(threshold))
            line.show()
        if chart.band is not None:
            self._band.setRegion(chart.band)
            self._band.show()
        if chart.span != self._span:  # otherwise keep the user's zoom
            self._span = chart.span
            self.canvas.setRange(xRange=chart.span, yRange=(0, _TOP), padding=0.02)

    def _fill(self, thresholds: Sequence[Number]) -> None:
        """Colour the bars between each two thresholds."""
        for fill in self._fills:
            fill.setData([], [])
        chart = self._chart
        if chart is None:
            return
        x = np.repeat(chart.bars.edges, 2)[1:-1]
        y = np.repeat(chart.heights(chart.bars.counts), 2)
        ranges = pairwise([-np.inf, *sorted(map(float, thresholds)), np.inf])
        for fill, code, (low, high) in zip(self._fills, chart.codes, ranges, strict=False):
            brush = _translucent(_FILL_COLOURS[code], _BAR_ALPHA)
            fill.setData(x.clip(low, high), y, fillBrush=brush)

    def _thresholds(self) -> list[Number]:
        chart = self._chart
        if chart is None:
            return []
        return [chart.rounded(line.value()) for line in self.lines if line.isVisible()]

    def _drag(self) -> None:
        thresholds = self._thresholds()
        self._fill(thresholds)
        self._on_drag(thresholds)

    def _release(self) -> None:
        self._on_release(self._thresholds())


def _translucent(name: str, alpha: int) -> QColor:
    colour = QColor(name)
    colour.setAlpha(alpha)
    return colour
