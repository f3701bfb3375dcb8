"""A panel that lies over other controls, so that none has to make way for it."""

from qtpy.QtCore import QEvent, QObject
from qtpy.QtWidgets import QFrame, QVBoxLayout, QWidget

from ..colours import SKY_BLUE
from .layout import SPACING

_MARGIN = 8  # screen pixels


def frame_around(frame: QFrame, colour: str) -> QVBoxLayout:
    """Give a panel its border, and return its layout."""
    frame.setObjectName("panel")
    frame.setStyleSheet(f"#panel {{ border: 1px solid {colour}; border-radius: 4px }}")
    layout = QVBoxLayout(frame)
    layout.setContentsMargins(_MARGIN, _MARGIN, _MARGIN, _MARGIN)
    layout.setSpacing(SPACING)
    return layout


class Overlay(QFrame):
    """Covers its siblings from `first` down to `last`, or further if need be."""

    def __init__(self, first: QWidget, last: QWidget, *parts: QWidget) -> None:
        super().__init__(first.parentWidget())
        self._first = first
        self._last = last
        layout = frame_around(self, SKY_BLUE)
        for part in parts:
            layout.addWidget(part)
        layout.addStretch()
        first.installEventFilter(self)
        last.installEventFilter(self)
        self.hide()

    def reveal(self, shown: bool) -> None:
        """Show or hide the panel."""
        self.setVisible(shown)
        if shown:
            self._place()
            self.raise_()

    def event(self, event: QEvent | None) -> bool:
        """Grow and shrink with its parts."""
        if event is not None and event.type() == QEvent.Type.LayoutRequest:
            self._place()
        return super().event(event)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        """Follow what it covers."""
        if event is not None and event.type() in (QEvent.Type.Move, QEvent.Type.Resize):
            self._place()
        return False

    def _place(self) -> None:
        covered = self._first.geometry().united(self._last.geometry())
        needed = max(self.heightForWidth(covered.width()), self.minimumSizeHint().height())
        covered.setHeight(max(covered.height(), needed))
        self.setGeometry(covered)
