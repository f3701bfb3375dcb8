"""Text that keeps to one line, and remarks that share one."""

import html
from collections.abc import Sequence

from qtpy.QtCore import Qt
from qtpy.QtGui import QResizeEvent
from qtpy.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QMenu,
    QPushButton,
    QSizePolicy,
    QWidget,
    QWidgetAction,
)

from ..colours import ORANGE, SKY_BLUE, VERMILION
from ..model.results.remarks import Remark, Weight
from .layout import SPACING

_STRIPES = {
    Weight.PROBLEM: VERMILION,
    Weight.NEWS: SKY_BLUE,
    Weight.DOUBT: ORANGE,
    Weight.FACT: "transparent",
}
_POPUP_WIDTH = 460  # screen pixels


class Line(QLabel):
    """One line of plain text. If it must be shortened, its tooltip has the `whole`."""

    def __init__(self) -> None:
        super().__init__()
        self.whole = ""
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setIndent(0)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def say(self, text: str) -> None:
        """Show this text."""
        self.whole = " ".join(text.splitlines())
        room = self.contentsRect().width()
        self.setText(self.fontMetrics().elidedText(self.whole, Qt.TextElideMode.ElideRight, room))
        self.setToolTip("")
        if self.text() != self.whole:
            self.setToolTip(f"<p>{html.escape(text)}</p>")

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        """Fit the text to the new width."""
        super().resizeEvent(event)
        self.say(self.whole)


class RemarkLine(QWidget):
    """The first of some remarks, with a button that opens them all."""

    def __init__(self) -> None:
        super().__init__()
        self._remarks: list[Remark] = []
        self.line = Line()
        self.more = QPushButton("Notes")
        self.more.setToolTip("Read all the notes, with what to do about each.")
        self.more.clicked.connect(self._open)
        self.popup = QMenu(self)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(SPACING)
        row.addWidget(self.line, 1)
        row.addWidget(self.more)

    def draw(self, remarks: Sequence[Remark]) -> None:
        """Show these remarks."""
        if list(remarks) == self._remarks:
            return
        self._remarks = list(remarks)
        first = next(iter(remarks), Remark(Weight.FACT, ""))
        self.line.setStyleSheet(_striped(first))
        self.line.say(first.line)
        doubts = sum(remark.weight is Weight.DOUBT for remark in remarks)
        self.more.setEnabled(bool(remarks))
        self.more.setText("Notes")
        if doubts > 0:
            self.more.setText(f"Notes ({doubts})")

    def _open(self) -> None:
        self.popup.clear()
        for remark in self._remarks:
            label = QLabel(f"{remark.line} {remark.detail}".strip())
            label.setTextFormat(Qt.TextFormat.PlainText)
            label.setWordWrap(True)
            label.setStyleSheet(f"{_striped(remark)}; margin: 4px")
            item = QWidgetAction(self.popup)
            item.setDefaultWidget(label)
            self.popup.addAction(item)
            label.ensurePolished()
            label.setFixedSize(_POPUP_WIDTH, label.heightForWidth(_POPUP_WIDTH))
        self.popup.popup(self.mapToGlobal(self.rect().bottomLeft()))


def _striped(remark: Remark) -> str:
    return f"border-left: 3px solid {_STRIPES[remark.weight]}; border-radius: 0; padding-left: 4px"
