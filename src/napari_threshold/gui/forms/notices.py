"""Notes and problems, one line each, in an area whose size never changes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from qtpy.QtCore import QPoint, Qt
from qtpy.QtWidgets import QFrame, QHBoxLayout, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from ..colours import GREY, ORANGE, SKY_BLUE, VERMILION
from ..model.controls import Button, Notice
from .layout import Text, boxed
from .overlay import frame_around
from .text import Lines, as_tip

_ROWS = 3
_ROW_HEIGHT = 22  # screen pixels
_STRIPE = 3
_SMALL_BUTTON = "QPushButton { padding: 1px 6px }"


def _colour_of(notice: Notice) -> str:
    if notice.is_plain:
        return SKY_BLUE
    if notice.is_problem:
        return VERMILION
    return ORANGE


class _Opener(QPushButton):
    """A notice's words behind its stripe, to be clicked."""

    def __init__(self) -> None:
        super().__init__()
        self.words = Lines()
        self.words.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(_STRIPE, 0, 0, 0)
        layout.addWidget(self.words)

    def draw(self, line: str, tip: str, colour: str, rows: int) -> None:
        self.words.say(line)
        self.words.reserve(max(rows * _ROW_HEIGHT // self.words.fontMetrics().lineSpacing(), 1))
        self.setAccessibleName(line)
        self.setToolTip(as_tip(tip))
        style = (
            "QPushButton { background: none; border-radius: 0; "
            f"border-left: {_STRIPE}px solid {colour} }}"
        )
        if style != self.styleSheet():
            self.setStyleSheet(style)


class NoticeLine(QWidget):
    """One line of the area. It stands for one notice, or for all that have no room."""

    def __init__(self, open_up: Callable[["NoticeLine"], None]) -> None:
        super().__init__()
        self.notices: Sequence[Notice] = ()
        self.opener = _Opener()
        self.opener.clicked.connect(lambda *_: open_up(self))
        self.button = QPushButton()
        self.button.setStyleSheet(_SMALL_BUTTON)
        self.button.clicked.connect(self._press)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 1, 0, 1)
        layout.addWidget(self.opener, 1)
        layout.addWidget(self.button)

    def draw(self, notices: Sequence[Notice], rows: int) -> None:
        """Show these notices in the height of so many `rows`."""
        self.notices = notices
        self.setFixedHeight(rows * _ROW_HEIGHT)
        first = notices[0]
        remedy = first.remedy
        line = first.line
        tip = first.detail or first.line
        colour = _colour_of(first)
        if len(notices) > 1:
            remedy = None
            line = f"{len(notices)} more: {' '.join(notice.line for notice in notices)}"
            tip = "\n".join(notice.line for notice in notices)
            colour = _colour_of(next((each for each in notices if not each.is_plain), first))
        if first.detail or len(notices) > 1:
            line = f"▸ {line}"
        self.opener.draw(line, tip, colour, rows)
        self.button.setVisible(remedy is not None and remedy.shown)
        if remedy is not None:
            _caption(self.button, remedy)

    def _press(self, *_: object) -> None:
        remedy = self.notices[0].remedy
        if remedy is not None:
            remedy.press()


class NoticeArea(QWidget):
    """Draws notices. `go_to` gets the key of a control that one of them points to.

    Attributes
    ----------
    details : QFrame or None
        The panel that a click on a line has opened.
    """

    def __init__(self, go_to: Callable[[str], None], rows: int = _ROWS) -> None:
        super().__init__()
        self._go_to = go_to
        self._opened: Sequence[Notice] = ()
        self.details: QFrame | None = None
        self.lines = [NoticeLine(self._open) for _ in range(rows)]
        self.setFixedHeight(rows * _ROW_HEIGHT)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for line in self.lines:
            layout.addWidget(line)
        layout.addStretch()

    def draw(self, notices: Sequence[Notice]) -> None:
        """Show the first of `notices`, and a line that opens the rest."""
        notices = [self._with_way_to_setting(notice) for notice in notices]
        room = len(self.lines)
        # A problem has no short form, so it takes two rows at least.
        if room > 2 and notices and notices[0].is_problem:
            room -= 1
        groups = [[notice] for notice in notices]
        if len(notices) > room:
            groups[room - 1 :] = [notices[room - 1 :]]
        spare = len(self.lines) - len(groups)
        for line in self.lines[len(groups) :]:
            line.hide()
        for line, group in zip(self.lines, groups, strict=False):
            rows = 1
            if group[0].is_problem:
                rows += spare
                spare = 0
            line.draw(group, rows)
            line.show()

        still_said = [(notice.key, notice.detail) for notice in notices]
        if any((notice.key, notice.detail) not in still_said for notice in self._opened):
            self._close()

    def _with_way_to_setting(self, notice: Notice) -> Notice:
        if not notice.setting:
            return notice
        button = Button(
            key="go_to",
            title="Change…",
            tip="Go to the setting.",
            press=partial(self._go_to, notice.setting),
        )
        first, *others = *notice.remedies, button
        return replace(notice, remedy=first, other_remedies=tuple(others))

    def _open(self, line: NoticeLine) -> None:
        self._close()
        self._opened = line.notices
        details = QFrame(self, Qt.WindowType.Popup)
        details.setAttribute(Qt.WidgetAttribute.WA_NoMouseReplay)  # or a click would reopen it
        layout = frame_around(details, GREY)
        for notice in line.notices:
            text = Text(stripe=_colour_of(notice))
            text.say(notice.detail or notice.line)
            layout.addWidget(text)
            if notice.remedies:
                layout.addWidget(self._buttons(notice))
        details.ensurePolished()
        details.setFixedSize(self.width(), details.heightForWidth(self.width()))
        details.move(_place_for(details, line))
        details.show()
        self.details = details

    def _buttons(self, notice: Notice) -> QWidget:
        buttons = []
        for remedy in notice.remedies:
            button = QPushButton()
            _caption(button, remedy)
            button.clicked.connect(partial(self._take, remedy))
            buttons.append(button)
        return boxed(QHBoxLayout(), *buttons)

    def _take(self, remedy: Button, _checked: bool = False) -> None:
        self._close()
        remedy.press()

    def _close(self) -> None:
        self._opened = ()
        if self.details is not None:
            self.details.hide()
            self.details.deleteLater()
            self.details = None


def _caption(button: QPushButton, remedy: Button) -> None:
    button.setText(remedy.title.replace("&", "&&"))
    button.setToolTip(as_tip(remedy.tip))
    button.setEnabled(remedy.enabled)


def _place_for(details: QWidget, line: QWidget) -> QPoint:
    """Return the corner for a panel below its line, or higher if the screen ends there."""
    corner = line.mapToGlobal(QPoint(0, line.height()))
    screen = line.screen()
    if screen is not None:
        room = screen.availableGeometry()
        corner.setY(max(min(corner.y(), room.bottom() - details.height()), room.top()))
    return corner
