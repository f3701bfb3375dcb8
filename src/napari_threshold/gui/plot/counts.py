"""The number of objects in each frame."""

import html
from collections.abc import Callable
from itertools import cycle

import numpy as np
import pyqtgraph as pg
from pyqtgraph.GraphicsScene.mouseEvents import MouseClickEvent
from qtpy.QtCore import Qt

from ..colours import CLASS_COLOURS, GREY
from ..model.controls import shortened
from ..model.results.counts import Counts
from .canvas import Theme, apply_theme, plain_canvas, set_title

_LEFT_AXIS_WIDTH = 44  # screen pixels
_TITLE_ROOM = 200
_MOST_DOTS = 60  # beyond so many frames they would hide the curve
_DOT_SIZE = 5
_MOST_TICKS = 7
_HEADROOM = 1.35  # for the legend
_LONGEST_NAME = 14


class CountsPlot:
    """A curve for all objects, and one for each gate. `on_click` gets the nearest frame."""

    def __init__(self, on_click: Callable[[int], None]) -> None:
        self._on_click = on_click
        self._counts: Counts | None = None
        self.curves: list[pg.PlotDataItem] = []
        self.canvas = plain_canvas("The count in each frame. Click to go to a frame.")
        self.canvas.getAxis("left").setWidth(_LEFT_AXIS_WIDTH)
        self._legend = self.canvas.addLegend(offset=(2, 1), colCount=3, labelTextSize="8pt")
        self._legend.setEnabled(False)  # a click on it would hide a curve
        self.here = self.canvas.addLine(x=0)
        self.canvas.scene().sigMouseClicked.connect(self._click)

    def set_theme(self, theme: Theme) -> None:
        """Take the viewer's colours."""
        apply_theme(self.canvas, theme)
        self.here.setPen(theme.ink)
        self._legend.setLabelTextColor(theme.ink)
        self.draw(self._counts)

    def draw(self, counts: Counts | None) -> None:
        """Show these counts, or none."""
        self._counts = counts
        for curve in self.curves:
            self.canvas.removeItem(curve)
        self.curves = []
        if counts is None:
            return
        _, totals = counts.curves[0]
        times = counts.step * np.arange(len(totals))
        colours = cycle((GREY, *CLASS_COLOURS))
        for (name, values), colour in zip(counts.curves, colours, strict=False):
            title = html.escape(shortened(name, _LONGEST_NAME))
            curve = self.canvas.plot(times, values, pen=pg.mkPen(colour, width=2), name=title)
            if len(times) <= _MOST_DOTS:
                curve.setSymbol("o")
                curve.setSymbolSize(_DOT_SIZE)
                curve.setSymbolBrush(colour)
                curve.setSymbolPen(None)
            self.curves.append(curve)
        self.canvas.setRange(xRange=(0, times[-1]), yRange=(0, _HEADROOM * max(totals.max(), 1)))
        ticks = None
        if len(times) <= _MOST_TICKS:  # or some would lie between two frames
            ticks = [[(time, f"{time:g}") for time in times]]
        self.canvas.getAxis("bottom").setTicks(ticks)
        set_title(self.canvas, "bottom", counts.along, _TITLE_ROOM)
        set_title(self.canvas, "left", "count", _TITLE_ROOM)

    def show_frame(self, frame: int) -> None:
        """Mark the frame that is in sight."""
        if self._counts is not None:
            self.here.setValue(frame * self._counts.step)

    def _click(self, event: MouseClickEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self._counts is not None:
            time = self.canvas.getViewBox().mapSceneToView(event.scenePos()).x()
            self._on_click(round(time / self._counts.step))
