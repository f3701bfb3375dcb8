"""The line that the mouse leaves on napari's canvas while an object is split."""

from collections.abc import Sequence

import napari
from qtpy.QtCore import QPointF, Qt
from qtpy.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from qtpy.QtWidgets import QWidget

from ..layers.compat import canvas_of

_STROKES = (("black", 4), ("yellow", 2))  # colour and width; one of them shows on any picture


class DrawnLine(QWidget):
    """Lies over the canvas. Unlike a Shapes layer, it leaves the list of layers alone."""

    def __init__(self, viewer: napari.Viewer) -> None:
        canvas = canvas_of(viewer)
        super().__init__(canvas)
        self._points: list[QPointF] = []
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setStyleSheet("background: transparent")
        self.setGeometry(canvas.rect())
        self.show()

    def extend(self, position: Sequence[float]) -> None:
        """Draw on to the X and Y of a mouse event."""
        x, y = position
        self._points.append(QPointF(float(x), float(y)))
        self.update()

    def remove(self) -> None:
        """Take the line off the canvas."""
        self.hide()
        self.deleteLater()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        """Draw the line."""
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for colour, width in _STROKES:
            painter.setPen(QPen(QColor(colour), width))
            painter.drawPolyline(QPolygonF(self._points))
        painter.end()
