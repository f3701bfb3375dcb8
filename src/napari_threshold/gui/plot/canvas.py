"""A pyqtgraph canvas in napari's colours."""

import html
from dataclasses import dataclass

import pyqtgraph as pg
from qtpy.QtCore import Qt
from qtpy.QtGui import QFont, QFontMetrics

from ..colours import GREY

# In screen pixels.
LEFT_AXIS_WIDTH = 44
_TEXT_HEIGHT = 11
_TICK_LENGTH = 3
_ROOM_BELOW = 2  # for the descenders of a title


@dataclass(frozen=True, kw_only=True)
class Theme:
    """The viewer's colours."""

    background: str
    ink: str


def plain_canvas(tip: str) -> pg.PlotWidget:
    """Return a canvas with no menu, buttons or zoom."""
    canvas = pg.PlotWidget(enableMenu=False)
    canvas.hideButtons()
    canvas.getPlotItem().setContentsMargins(0, 0, 0, _ROOM_BELOW)
    canvas.setMouseEnabled(x=False, y=False)
    canvas.setToolTip(tip)
    canvas.setStyleSheet("padding: 0; border: 0")
    for side in "left", "bottom":
        axis = canvas.getAxis(side)
        axis.enableAutoSIPrefix(False)  # or it would scale the numbers, and say so in the title
        axis.setStyle(tickFont=small_font(), tickLength=_TICK_LENGTH, maxTickLevel=1)
        axis.label.setFont(small_font())
    return canvas


def small_font() -> QFont:
    """Return the font of all text on a canvas."""
    font = QFont()
    font.setPixelSize(_TEXT_HEIGHT)
    return font


def set_title(canvas: pg.PlotWidget, side: str, title: str, room: int) -> None:
    """Title an axis with plain text, shortened to `room` screen pixels."""
    title = QFontMetrics(small_font()).elidedText(title, Qt.TextElideMode.ElideMiddle, room)
    axis = canvas.getAxis(side)
    axis.setLabel(html.escape(title), **axis.labelStyle)
    axis.resizeEvent()  # only then does it centre the title


def apply_theme(canvas: pg.PlotWidget, theme: Theme) -> None:
    """Colour a canvas and its axes."""
    canvas.setBackground(theme.background)
    for side in "left", "bottom":
        canvas.getAxis(side).setPen(GREY)
        canvas.getAxis(side).setTextPen(theme.ink)
