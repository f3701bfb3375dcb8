"""Labels that show users' text as text, and boxes to put widgets in."""

from qtpy.QtCore import QSize, Qt
from qtpy.QtWidgets import QLabel, QLayout, QScrollArea, QSizePolicy, QWidget

SPACING = 4  # screen pixels between widgets


class Text(QLabel):
    """A label that wraps, never reads its text as HTML, and takes no room while it is empty."""

    def __init__(self, stripe: str | None = None) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        if stripe is not None:
            style = f"border-left: 3px solid {stripe}; border-radius: 0; padding-left: 4px"
            self.setStyleSheet(style)

    def say(self, text: str) -> None:
        """Show this text."""
        self.setText(text)
        self.setHidden(not text)


def boxed(layout: QLayout, *parts: QWidget) -> QWidget:
    """Return a widget that lays out `parts`, with no margin."""
    box = QWidget()
    box.setLayout(layout)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(SPACING)
    for part in parts:
        layout.addWidget(part)
    return box


class Scroller(QScrollArea):
    """Scrolls its body up and down only, and asks for the size `wanted`."""

    def __init__(self, body: QWidget, wanted: QSize) -> None:
        super().__init__()
        self._wanted = wanted
        self.setWidget(body)
        self.setWidgetResizable(True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def sizeHint(self) -> QSize:
        """Return the size that it was told to ask for."""
        return self._wanted
