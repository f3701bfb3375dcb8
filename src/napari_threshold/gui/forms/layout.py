"""Labels that show users' text as text, and boxes to put widgets in."""

from collections.abc import Callable

from qtpy.QtCore import QEvent, QSize, Qt
from qtpy.QtGui import QResizeEvent
from qtpy.QtWidgets import QApplication, QLabel, QLayout, QScrollArea, QSizePolicy, QWidget

SPACING = 4  # screen pixels between widgets
_NESTING = 4  # of layouts, which Qt brings up to date one level at a time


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
    """Scrolls its body up and down only, and asks for the size `wanted`.

    `on_resize` gets the height that is in sight.
    """

    def __init__(
        self, body: QWidget, wanted: QSize, on_resize: Callable[[int], None] | None = None
    ) -> None:
        super().__init__()
        self._on_resize = on_resize
        self._wanted = wanted
        self.setWidget(body)
        self.setWidgetResizable(True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def sizeHint(self) -> QSize:
        """Return the size that it was told to ask for."""
        return self._wanted

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        """Let the body suit the new height."""
        if self._on_resize is not None:
            self._on_resize(self.height())
        super().resizeEvent(event)

    def bring_into_sight(self, widget: QWidget) -> None:
        """Scroll to a widget, even one that has only just been unfolded."""
        for _ in range(_NESTING):
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        self.ensureWidgetVisible(widget)
