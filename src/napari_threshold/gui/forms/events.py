"""What fields and docks make of the pointer, the wheel and the keys for undo."""

from collections.abc import Callable

from qtpy.QtCore import QEvent, QObject, Qt, QTimer
from qtpy.QtGui import QKeyEvent, QKeySequence
from qtpy.QtWidgets import QLineEdit, QWidget

_DWELL = 300  # ms. A pointer that only passes over a field does not attend to it.
_CHANGES_OF_ATTENTION = (
    QEvent.Type.Enter,
    QEvent.Type.Leave,
    QEvent.Type.FocusIn,
    QEvent.Type.FocusOut,
    QEvent.Type.Hide,
)
_REDO_MODIFIERS = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier


class Watcher(QObject):
    """Gets the events of `widgets` in its `eventFilter`, for as long as the first one lives."""

    def __init__(self, *widgets: QWidget) -> None:
        # Some releases of PyQt's stubs demand that a parent and a filter are of this very class.
        super().__init__(widgets[0])  # type: ignore[arg-type, unused-ignore]
        for widget in widgets:
            widget.installEventFilter(self)  # type: ignore[arg-type, unused-ignore]


class Attention(Watcher):
    """Calls `tell` with whether the pointer rests on any of `widgets`, or one is being typed in."""

    def __init__(self, widgets: list[QWidget], tell: Callable[[bool], None]) -> None:
        super().__init__(*widgets)
        self._widgets = widgets
        self._tell = tell
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._look)

    def look_soon(self) -> None:
        """Tell anew after a moment."""
        self._timer.start(_DWELL)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        """Notice the pointer and the focus as they come and go."""
        if event is not None and event.type() in _CHANGES_OF_ATTENTION:
            self.look_soon()
        return False

    def _look(self) -> None:
        self._tell(any(_is_attended_to(widget) for widget in self._widgets))


def _is_attended_to(widget: QWidget) -> bool:
    is_typed_in = isinstance(widget, QLineEdit) and widget.hasFocus() and widget.isModified()
    return widget.isVisible() and (widget.underMouse() or is_typed_in)


class WheelScrolls(Watcher):
    """Leaves the wheel to the dock, or scrolling past a list or a slider would change it."""

    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget)
        widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        """Pass a turn of the wheel on to the widget's parent."""
        if event is not None and event.type() == QEvent.Type.Wheel:
            event.ignore()
            return True
        return False


class UndoKeys(Watcher):
    """Calls `press` with "undo" or "redo" for their keys, but only while a dock has the focus.

    A shortcut would be ambiguous beside napari's own, so that neither would work.
    """

    def __init__(self, dock: QWidget, press: Callable[[str], None]) -> None:
        super().__init__(dock)
        self._press = press
        dock.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        """Take the keys that the dock's fields have left alone."""
        command = _command_of(event)
        if event is None or not command:
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            self._press(command)
        return True


class UndoesOnlyTyping(Watcher):
    """Leaves the keys for undo to the dock, unless a field holds text that is not yet entered."""

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        """Pass the keys on to the field's parent."""
        if event is None or not _command_of(event):
            return False
        if isinstance(watched, QLineEdit) and watched.isModified():
            return False
        event.ignore()
        return True


def _command_of(event: QEvent | None) -> str:
    if not isinstance(event, QKeyEvent) or event.type() == QEvent.Type.KeyRelease:
        return ""
    if event.matches(QKeySequence.StandardKey.Undo):
        return "undo"
    is_shifted_undo = event.key() == Qt.Key.Key_Z and event.modifiers() == _REDO_MODIFIERS
    if is_shifted_undo or event.matches(QKeySequence.StandardKey.Redo):
        return "redo"
    return ""
