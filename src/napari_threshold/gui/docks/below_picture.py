"""Put a dock below the picture. A manifest cannot ask for that: napari opens each at the right."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from napari.components import ViewerModel
from qtpy.QtCore import QCoreApplication, QEvent, Qt
from qtpy.QtWidgets import QDockWidget, QMainWindow, QWidget

from ..layers.compat import camera_of, canvas_size_of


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


@contextmanager
def picture_kept_in_sight(viewer: ViewerModel) -> Iterator[None]:
    """Fit the picture to a canvas that shrinks within this block, if all of it was in sight."""
    did_fit = _fits(viewer)
    yield
    QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
    if did_fit and not _fits(viewer):
        viewer.reset_view()


def _fits(viewer: ViewerModel) -> bool:
    low, high = viewer.layers.extent.world[:, list(viewer.dims.displayed[-2:])]
    return bool(np.all((high - low) * camera_of(viewer).zoom <= canvas_size_of(viewer)))
