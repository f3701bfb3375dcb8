"""Tell a session when the viewer changes."""

from collections.abc import Callable

from napari.components import ViewerModel
from napari.layers import Labels, Layer
from napari.utils.events import EventEmitter
from qtpy.QtCore import QObject, QTimer

from ..model.frames import is_windowed
from ..model.session import Session

_ALTERATIONS = ("data", "scale", "translate", "rotate", "shear", "affine", "units", "axis_labels")
# In ms. A brush or a pan sends a stream of events, and only its end matters.
_AFTER_ALTERING = 30
_AFTER_PANNING = 200


class Follower:
    """Listens to the viewer while it is started.

    Changing layers from within a layer's own event upsets napari, so it reacts a moment later.
    """

    def __init__(self, viewer: ViewerModel, session: Session, parent: QObject) -> None:
        self._viewer = viewer
        self._session = session
        self._started = False
        self._watched: list[Layer] = []
        self._connections: list[tuple[EventEmitter, Callable[[object], None]]] = []
        self._timer = QTimer(parent)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._follow)

    @property
    def busy(self) -> bool:
        """Whether a change is yet to be followed."""
        return self._timer.isActive()

    def start(self) -> None:
        """Begin, or go on, following the viewer."""
        if not self._started:
            self._started = True
            self._follow()

    def stop(self) -> None:
        """Stop all work, and leave nothing behind in the viewer."""
        self._started = False
        self._timer.stop()
        self._disconnect()
        self._session.results.follow([])
        self._session.release()

    def watch_source(self) -> None:
        """Listen to the layers that the session has chosen, if they are others than before."""
        if self._started and self._session.layers_in_use != self._watched:
            self._listen()

    def _follow(self) -> None:
        self._listen()
        self._session.follow()

    def _listen(self) -> None:
        self._disconnect()
        viewer = self._viewer
        layers = viewer.layers
        dims = viewer.dims.events
        moves = [layers.events.inserted, layers.events.removed, layers.selection.events.active]
        moves += [dims.point, dims.ndisplay, dims.order]
        moves += [layer.events.name for layer in layers]
        for event in moves:
            self._connect(event, self._moved)
        self._connect(viewer.scene.camera.events.center, self._panned)

        watched: list[Layer] = self._session.layers_in_use
        self._watched = watched
        for layer in watched:
            for name in _ALTERATIONS:
                self._connect(getattr(layer.events, name), self._altered)
            if isinstance(layer, Labels):
                self._connect(layer.events.paint, self._altered)

    def _connect(self, event: EventEmitter, callback: Callable[[object], None]) -> None:
        event.connect(callback)
        self._connections.append((event, callback))

    def _disconnect(self) -> None:
        for event, callback in self._connections:
            event.disconnect(callback)
        self._connections = []
        self._watched = []

    def _moved(self, _: object = None) -> None:
        self._timer.start(0)

    def _panned(self, _: object = None) -> None:
        source = self._session.source
        if source is not None and is_windowed(source.whole_image):
            self._timer.start(_AFTER_PANNING)

    def _altered(self, _: object = None) -> None:
        self._session.invalidate()
        self._timer.start(_AFTER_ALTERING)
