"""Keep unsaved corrections from going with their layer, or with napari's window."""

from collections.abc import Callable
from weakref import WeakKeyDictionary

import napari
from napari.layers import Layer
from napari.utils.events import Event
from qtpy.QtCore import QEvent, QObject, QThread

from .docks.desktop import QtDesktop
from .layers.compat import main_window_of
from .model.results.parting import offer_to_save
from .model.results.result_set import ResultSet
from .model.results.unsaved import unsaved_structures


def is_a_person_there() -> bool:
    """Tell whether a click led here. A script runs outside the event loop, and cannot answer."""
    thread: QThread | None = QThread.currentThread()
    return thread is not None and thread.loopLevel() > 0


def guard(layer: Layer, set_of: Callable[[Layer], ResultSet | None]) -> None:
    """Watch over the viewer in which a layer is being corrected."""
    viewer = napari.current_viewer()
    if viewer is None or layer not in viewer.layers:
        return
    if main_window_of(viewer).findChild(_Guard) is None:
        _Guard(viewer, set_of)


class _Guard(QObject):
    """Lives as long as the window. napari lets no one refuse a removal, so it offers to save."""

    def __init__(self, viewer: napari.Viewer, set_of: Callable[[Layer], ResultSet | None]) -> None:
        window = main_window_of(viewer)
        # Some releases of PyQt's stubs demand that a parent and a filter are of this very class.
        super().__init__(window)  # type: ignore[arg-type, unused-ignore]
        self._viewer = viewer
        self._set_of = set_of
        self._desktop = QtDesktop(viewer, window)
        self._asked: WeakKeyDictionary[ResultSet, int] = WeakKeyDictionary()
        window.installEventFilter(self)  # type: ignore[arg-type, unused-ignore]
        viewer.layers.events.removed.connect(self._removed)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if event is not None and event.type() == QEvent.Type.Close:
            for layer in list(self._viewer.layers):
                self._part_with(layer)
        return False

    def _removed(self, event: Event) -> None:
        self._part_with(event.value)

    def _part_with(self, layer: Layer) -> None:
        result_set = self._set_of(layer)
        if result_set is None or not is_a_person_there():
            return
        result_set.take_edits()
        is_unsaved = result_set.name_of(layer) in unsaved_structures(result_set)
        if is_unsaved and self._asked.get(result_set) != result_set.touched:
            self._asked[result_set] = result_set.touched
            offer_to_save(result_set, self._desktop)
