"""Where a dock goes. A manifest cannot say: napari opens each below the others at the right."""

from qtpy.QtCore import Qt
from qtpy.QtWidgets import QDockWidget, QMainWindow, QWidget


def move_below_picture(widget: QWidget, height: int) -> None:
    """Move the dock that holds a widget, and leave the docks at both sides their whole height."""
    frame = widget.parentWidget()
    if not isinstance(frame, QDockWidget) or frame.isFloating():
        return
    window = frame.parentWidget()
    if not isinstance(window, QMainWindow):
        return
    window.setCorner(Qt.Corner.BottomLeftCorner, Qt.DockWidgetArea.LeftDockWidgetArea)
    window.setCorner(Qt.Corner.BottomRightCorner, Qt.DockWidgetArea.RightDockWidgetArea)
    window.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, frame)
    window.resizeDocks([frame], [height], Qt.Orientation.Vertical)


def share_place(widget: QWidget, other: QWidget) -> None:
    """Make the docks of two widgets tabs, if they lie above each other. A screen holds only one."""
    frame = widget.parentWidget()
    other_frame = other.parentWidget()
    if not isinstance(frame, QDockWidget) or not isinstance(other_frame, QDockWidget):
        return
    window = frame.parentWidget()
    if not isinstance(window, QMainWindow) or frame.isFloating() or other_frame.isFloating():
        return
    if window.dockWidgetArea(frame) == window.dockWidgetArea(other_frame):
        window.tabifyDockWidget(other_frame, frame)
        frame.show()
        frame.raise_()
