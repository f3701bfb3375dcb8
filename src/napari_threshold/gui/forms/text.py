"""Text that keeps to the room it is given, and is never read as HTML."""

from html import escape

from qtpy.QtCore import QSize, Qt
from qtpy.QtGui import QFontMetrics, QPainter, QPaintEvent
from qtpy.QtWidgets import QSizePolicy, QWidget

_UNITS = ("%", "px", "µm")
_INDENT = 5  # screen pixels, as napari's style gives a label


def as_tip(text: str) -> str:
    """Return a tooltip that wraps, and shows a name like ``<b>`` as it is."""
    if not text:
        return ""
    return f"<p style='white-space: pre-wrap'>{escape(text, quote=False)}</p>"


def wrapped(text: str, metrics: QFontMetrics, width: int, most: int) -> list[str]:
    """Return `text` in at `most` so many lines of this width, with "…" for what is left out."""
    lines: list[str] = []
    for paragraph in text.splitlines():
        line, *words = paragraph.split(" ")
        for word in words:
            is_full = metrics.horizontalAdvance(f"{line} {word}") > width
            if is_full and not word.startswith(_UNITS):
                lines.append(line)
                line = word
            elif is_full:  # a unit stays with its number
                line, _, number = line.rpartition(" ")
                lines.append(line)
                line = f"{number} {word}"
            else:
                line += f" {word}"
        lines.append(line)
    if len(lines) > most:
        lines[most - 1 :] = [" ".join(lines[most - 1 :])]
    return [metrics.elidedText(line, Qt.TextElideMode.ElideRight, width) for line in lines]


class Lines(QWidget):
    """Text that always takes the room of so many lines. Its tooltip holds all of it."""

    def __init__(self, count: int = 1, bold: bool = False) -> None:
        super().__init__()
        self._text = ""
        self._count = count
        if bold:
            self.setStyleSheet("font-weight: bold")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def text(self) -> str:
        """Return all of the text."""
        return self._text

    def say(self, text: str) -> None:
        """Show this text."""
        if text != self._text:
            self._text = text
            self.setToolTip(as_tip(text))
            self.update()

    def reserve(self, count: int) -> None:
        """Take the room of another number of lines."""
        if count != self._count:
            self._count = count
            self.updateGeometry()
        self.setHidden(count == 0)

    def lines(self) -> list[str]:
        """Return the lines as they are drawn."""
        return wrapped(self._text, self.fontMetrics(), self.width() - _INDENT, max(self._count, 1))

    def sizeHint(self) -> QSize:
        """Ask for the height of the lines."""
        return QSize(0, self._count * self.fontMetrics().lineSpacing())

    def paintEvent(self, event: QPaintEvent | None) -> None:
        """Draw the lines, in the colour that napari's style gives to text."""
        painter = QPainter(self)
        metrics = self.fontMetrics()
        for index, line in enumerate(self.lines()):
            painter.drawText(_INDENT, metrics.ascent() + index * metrics.lineSpacing(), line)
        painter.end()
