"""A pyqtgraph canvas in napari's colours."""

from dataclasses import dataclass

import pyqtgraph as pg

from ..colours import GREY


@dataclass(frozen=True, kw_only=True)
class Theme:
    """The viewer's colours."""

    background: str
    ink: str


def plain_canvas(tip: str) -> pg.PlotWidget:
    """Return a canvas with no menu, buttons or zoom."""
    canvas = pg.PlotWidget(enableMenu=False)
    canvas.hideButtons()
    canvas.setMouseEnabled(x=False, y=False)
    canvas.setToolTip(tip)
    canvas.setStyleSheet("padding: 0; border: 0")
    return canvas


def apply_theme(canvas: pg.PlotWidget, theme: Theme) -> None:
    """Colour a canvas and its axes."""
    canvas.setBackground(theme.background)
    for side in "left", "bottom":
        canvas.getAxis(side).setPen(GREY)
        canvas.getAxis(side).setTextPen(theme.ink)
