"""Put a dock below the picture. A manifest cannot ask for that: napari opens each at the right."""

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
