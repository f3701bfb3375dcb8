"""Keeps a result and a refusal in sight while the dock is scrolled away from them."""

from qtpy.QtWidgets import QFrame, QScrollArea, QWidget

from ..colours import VERMILION
from .layout import Text
from .overlay import frame_around
from .text import Lines


class Echo:
    """Repeats what `readout` and `notices` say whenever they are out of sight in `scroller`.

    Attributes
    ----------
    line : Lines
        Repeats the readout. It is for the dock to place.
    banner : QFrame
        Repeats a complaint, over the top of what is in sight.
    """

    def __init__(self, scroller: QScrollArea, readout: Lines, notices: QWidget) -> None:
        self._readout = readout
        self._notices = notices
        self._bar = scroller.verticalScrollBar()
        self._viewport = scroller.viewport()
        self.line = Lines(bold=True)
        self.complaint = Text()
        self.banner = QFrame(scroller)
        frame_around(self.banner, VERMILION).addWidget(self.complaint)
        self.banner.hide()
        if self._bar is not None:
            self._bar.valueChanged.connect(self._follow)
            self._bar.rangeChanged.connect(self._follow)  # the dock has been resized

    def draw(self, complaint: str) -> None:
        """Take up the readout as it is now, and this complaint."""
        self.complaint.say(complaint)
        self._follow()

    def _follow(self, *_: object) -> None:
        if self._bar is None or self._viewport is None:
            return
        top = self._bar.value()
        in_sight = range(top, top + self._viewport.height())
        readout = ""
        if self._readout.geometry().center().y() not in in_sight:
            readout = self._readout.text()
        self.line.say(readout)

        is_needed = bool(self.complaint.text()) and self._notices.y() not in in_sight
        width = self._viewport.width()
        self.banner.setGeometry(0, 0, width, self.banner.heightForWidth(width))
        self.banner.setVisible(is_needed)
