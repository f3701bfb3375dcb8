"""The threshold of each time point or plane."""

import pyqtgraph as pg

from ..colours import CLASS_COLOURS
from ..model.chart import Series
from ..model.numbers import rounded
from .canvas import LEFT_AXIS_WIDTH, Theme, apply_theme, plain_canvas, small_font

_HEIGHT = 48  # screen pixels, which it takes from the histogram
_TITLE_MARGIN = 4  # that Qt leaves around a text


class SeriesPlot:
    """A strip below the histogram, which shows only if there is a series."""

    def __init__(self) -> None:
        self.canvas = plain_canvas("The threshold of each time point or plane.")
        self.canvas.setFixedHeight(_HEIGHT)
        self.canvas.hide()
        self._lines = [self.canvas.plot(pen=pg.mkPen(colour, width=2)) for colour in CLASS_COLOURS]
        self._here = self.canvas.addLine(x=0)
        self.canvas.getAxis("left").setWidth(LEFT_AXIS_WIDTH)
        self._title = pg.TextItem()  # in a corner, since the axes have no room for one
        self._title.setFont(small_font())
        self._title.setParentItem(self.canvas.getViewBox())
        self._title.setPos(0, -_TITLE_MARGIN)

    def set_theme(self, theme: Theme) -> None:
        """Take the viewer's colours."""
        apply_theme(self.canvas, theme)
        self._here.setPen(theme.ink)
        self._title.setColor(theme.ink)

    def draw(self, series: Series | None) -> None:
        """Show a line for each cut, and where the viewer is."""
        self.canvas.setVisible(series is not None)
        if series is None:
            return
        for line in self._lines:
            line.setData([], [])
        for line, thresholds in zip(self._lines, series.thresholds.T, strict=False):
            line.setData(series.positions, thresholds)
        self._here.setValue(series.here)

        ends = series.thresholds.min(), series.thresholds.max()  # more ticks would not fit
        self.canvas.getAxis("left").setTicks([[(end, rounded(end)) for end in ends]])
        self.canvas.setYRange(*ends, padding=0.25)
        self._title.setText(f"threshold by {series.along}")
