"""The histogram, with lines to drag."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
import pyqtgraph as pg
from pyqtgraph.GraphicsScene.mouseEvents import MouseClickEvent
from qtpy.QtCore import QSize, Qt
from qtpy.QtGui import QColor
from qtpy.QtWidgets import QVBoxLayout, QWidget

from ...core.arrays import Number
from ..colours import CLASS_COLOURS, GREY, ORANGE, VERMILION
from ..model.chart import BAND_PERCENT, Chart
from ..model.curves import Curve
from .canvas import LEFT_AXIS_WIDTH, Theme, apply_theme, plain_canvas, set_title, small_font
from .series import SeriesPlot

# In screen pixels. The axes have fixed sizes, so that the bars do not move when the counts change.
_LEAST_HEIGHT = 92
_BOTTOM_AXIS_HEIGHT = 33
_OVERHANG = 4  # of a title, beyond the ends of a short axis
_MARGIN = 0.02  # of the span, at each end
_FEWEST_BARS_IN_VIEW = 4
# The tallest bar has the height 1.
_TOP = 1.05
_TICK_HEIGHT = 0.15
_BAR_ALPHA = 200
_BAND_ALPHA = 70
_FILL_COLOURS = (GREY, *CLASS_COLOURS)  # by a class's code


class HistogramPlot(QWidget):
    """Bars in the colours of the preview, with an optional curve over them.

    `on_drag` gets the thresholds at each step of a drag, and `on_release` at its end.
    `on_click` gets the index of a bar that is clicked, or clicked above.
    """

    def __init__(
        self,
        on_drag: Callable[[list[Number]], None],
        on_release: Callable[[list[Number]], None],
        on_click: Callable[[int], None] | None = None,
    ) -> None:
        super().__init__()
        self._on_drag = on_drag
        self._on_release = on_release
        self._on_click = on_click
        self._highlighted: int | None = None
        self._chart: Chart | None = None
        self._span = (0.0, 0.0)

        self.canvas = plain_canvas(
            "Drag a line to move it. Scroll to zoom, and double-click to see all again."
        )
        self.canvas.setMinimumHeight(_LEAST_HEIGHT)
        self.canvas.getAxis("left").setWidth(LEFT_AXIS_WIDTH)
        self.canvas.getAxis("left").setTicks([[]])
        self.canvas.getAxis("bottom").setHeight(_BOTTOM_AXIS_HEIGHT)
        self.canvas.setYRange(0, _TOP, padding=0)
        self.canvas.setMouseEnabled(x=True)
        self.series = SeriesPlot()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.canvas)
        layout.addWidget(self.series.canvas)

        self._fills = [self.canvas.plot(pen=None, fillLevel=0) for _ in _FILL_COLOURS]
        self.curve = self.canvas.plot(connect="finite")
        self._band = pg.LinearRegionItem(movable=False, brush=_translucent(ORANGE, _BAND_ALPHA))
        self.highlighted_bar = pg.LinearRegionItem(movable=False, pen=pg.mkPen(None))
        self._caption = pg.TextItem(anchor=(1, 0))
        self._caption.setFont(small_font())
        self.lines = [pg.InfiniteLine(movable=True) for _ in CLASS_COLOURS]
        for item in self._band, self.highlighted_bar, self._caption, *self.lines:
            self.canvas.addItem(item, ignoreBounds=True)
            item.hide()
        self.ticks = pg.VTickGroup(yrange=[0, _TICK_HEIGHT], pen=pg.mkPen(VERMILION, width=2))
        self.canvas.addItem(self.ticks, ignoreBounds=True)
        for line in self.lines:
            line.setCursor(Qt.CursorShape.SizeHorCursor)
            line.sigDragged.connect(self._drag)
            line.sigPositionChangeFinished.connect(self._release)
        self.canvas.scene().sigMouseClicked.connect(self._click)
        self.canvas.getViewBox().sigXRangeChanged.connect(self._place_caption)
        self.canvas.getViewBox().sigResized.connect(self._draw_titles)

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
        self.highlighted_bar.setBrush(_translucent(theme.ink, _BAND_ALPHA))

    def draw(
        self, chart: Chart | None, curve: Curve | None = None, ticks: Sequence[float] = ()
    ) -> None:
        """Show a chart with a curve over it, and short marks at `ticks`."""
        is_held = any(line.moving for line in self.lines)
        if chart is not self._chart and not is_held:
            self._draw_chart(chart)
        self.ticks.setXVals(list(ticks))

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
        self._caption.setText(caption)
        self._caption.setVisible(bool(caption))

    def highlight(self, bar: int | None) -> None:
        """Mark the bar with this index, or none. The mark is as high as the plot."""
        self._highlighted = bar
        chart = self._chart
        if chart is None or bar is None or not 0 <= bar < len(chart.bars.counts):
            self.highlighted_bar.hide()
            return
        self.highlighted_bar.setRegion(chart.bars.edges[bar : bar + 2])
        self.highlighted_bar.show()

    def show_all(self) -> None:
        """Undo any zoom."""
        self.canvas.setXRange(*self._limits, padding=0)

    @property
    def _limits(self) -> tuple[float, float]:
        low, high = self._span
        margin = _MARGIN * (high - low)
        return low - margin, high + margin

    def _draw_chart(self, chart: Chart | None) -> None:
        self._chart = chart
        self._draw_titles()
        self.highlight(self._highlighted)
        for item in self._band, *self.lines:
            item.hide()
        if chart is None:
            self._fill(())
            self.series.draw(None)
            return

        if chart.span != self._span:  # otherwise keep the user's zoom
            self._bound_to(chart)
        self._fill(chart.thresholds)
        self.series.draw(chart.series)
        for line, threshold in zip(self.lines, chart.thresholds, strict=False):
            line.setValue(float(threshold))
            line.show()
        if chart.band is not None:
            self._band.setRegion(chart.band)
            self._band.show()

    def _bound_to(self, chart: Chart) -> None:
        """Keep the view and the lines where the data are."""
        self._span = chart.span
        low, high = self._limits
        bar_width = chart.bars.edges[1] - chart.bars.edges[0]
        narrowest = min(_FEWEST_BARS_IN_VIEW * bar_width, high - low)
        self.canvas.setLimits(xMin=low, xMax=high, minXRange=narrowest)
        for line in self.lines:
            line.setBounds((low, high))
        self.show_all()

    def _draw_titles(self, *_: object) -> None:
        x_title = ""
        y_title = ""
        count_ticks = []
        if self._chart is not None:
            x_title = self._chart.x_title
            y_title = self._chart.y_title
            count_ticks = self._chart.count_ticks
        bars_area = self.canvas.getViewBox()
        set_title(self.canvas, "bottom", x_title, int(bars_area.width()))
        set_title(self.canvas, "left", y_title, int(bars_area.height()) + _OVERHANG)
        self.canvas.getAxis("left").setTicks([count_ticks])
        self.canvas.getAxis("bottom").setStyle(showValues=self._chart is not None)

    def _place_caption(self, *_: object) -> None:
        right = self.canvas.getViewBox().viewRect().right()
        self._caption.setPos(right, _TOP)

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

    def _click(self, event: MouseClickEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or self._chart is None:
            return
        bars_area = self.canvas.getViewBox()
        if event.double():
            self.show_all()
        elif self._on_click and bars_area.sceneBoundingRect().contains(event.scenePos()):
            bar = int(self._chart.bars.index_of(bars_area.mapSceneToView(event.scenePos()).x()))
            if bar >= 0:
                self._on_click(bar)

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
