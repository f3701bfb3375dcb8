"""The threshold of each time point or plane."""

import pyqtgraph as pg

from ..colours import CLASS_COLOURS
from ..model.chart import Series
from .canvas import Theme, apply_theme, plain_canvas, set_title

_HEIGHT = 60  # screen pixels


class SeriesPlot:
    """A strip below the histogram, which shows only if there is a series."""

    def __init__(self) -> None:
        self.canvas = plain_canvas("The threshold of each time point or plane.")
        self.canvas.setFixedHeight(_HEIGHT)
        self.canvas.hide()
        self._lines = [self.canvas.plot(pen=pg.mkPen(colour, width=2)) for colour in CLASS_COLOURS]
        self._here = self.canvas.addLine(x=0)

    def set_theme(self, theme: Theme) -> None:
        """Take the viewer's colours."""
        apply_theme(self.canvas, theme)
        self._here.setPen(theme.ink)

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
        self.canvas.getAxis("left").setTicks([[(end, f"{end:.5g}") for end in ends]])
        self.canvas.setYRange(*ends, padding=0.25)
        set_title(self.canvas, "left", f"by {series.along}", _HEIGHT)
