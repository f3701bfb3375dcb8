"""Tell a session when the viewer changes."""

from collections.abc import Callable
from functools import partial

import numpy as np
from napari.components import ViewerModel
from napari.layers import Labels, Layer, Shapes
from napari.settings import get_settings
from napari.utils.events import EventEmitter
from qtpy.QtCore import QObject, QTimer

from ..model.fingerprint import can_be_fingerprinted
from ..model.frames import is_windowed
from ..model.session import Session
from .compat import camera_of, grid_of
from .geometry import pixels, unwrapped

_PLACE = ("scale", "translate", "rotate", "shear", "affine", "units", "axis_labels")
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
        self._views: dict[Layer, object] = {}  # in which each layer was last drawn
        self._may_be_edited = False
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
        self._session.release()  # while its results still hear of it
        self._session.results.follow([])

    def watch_source(self) -> None:
        """Listen to the layers that the session has chosen, if they are others than before."""
        if self._started and self._session.layers_in_use != self._watched:
            self._listen()

    def _follow(self) -> None:
        self._listen()
        if self._may_be_edited:
            self._may_be_edited = False
            self._session.follow_edits()
        else:
            self._session.follow()

    def _listen(self) -> None:
        self._disconnect()
        viewer = self._viewer
        layers = viewer.layers
        dims = viewer.dims.events
        moves = [layers.events.inserted, layers.events.removed, layers.selection.events.active]
        moves += [dims.point, dims.ndisplay, dims.order]
        moves += [layer.events.name for layer in layers]
        moves += [layer.events.visible for layer in layers]
        moves += [layers.events.reordered, grid_of(viewer).events.enabled]
        for image in self._session.viewer.image_layers():  # one may come to cover another
            moves += [unwrapped(image).events.opacity, unwrapped(image).events.blending]
        for event in moves:
            self._connect(event, self._moved)
        self._connect(camera_of(viewer).events.center, self._panned)

        watched: list[Layer] = self._session.layers_in_use
        self._watched = watched
        for layer in watched:
            for name in _PLACE:
                self._connect(getattr(layer.events, name), self._altered)
            if isinstance(layer, Shapes):
                self._connect(layer.events.data, self._altered)
            else:
                self._listen_to_pixels(unwrapped(layer))

    def _listen_to_pixels(self, layer: Layer) -> None:
        events = layer.events
        is_stand_in = isinstance(layer, Labels) and layer != self._session.regions
        can_be_compared = can_be_fingerprinted(pixels(layer))
        # Of a stand-in, only what depends on it is computed again.
        edited = self._altered
        if is_stand_in and isinstance(pixels(layer), np.ndarray):
            edited = self._look_for_edits
        self._connect(events.data, edited)
        if isinstance(layer, Labels):
            self._connect(events.paint, edited)

        # Undo and `refresh` send no event of their own: the layer is merely drawn anew.
        if can_be_compared:
            edited = self._look_for_edits
            self._connect(events.visible, edited)  # a hidden layer is not even drawn
        elif layer.multiscale:  # it is drawn anew with every pan, and cannot be painted
            return
        if get_settings().experimental.async_:
            self._connect(events.reload, edited)
        else:
            self._views[layer] = self._view_of(layer)
            self._connect(events.set_data, partial(self._drawn, layer, edited))

    def _drawn(self, layer: Layer, edited: Callable[[object], None], event: object) -> None:
        """Take a layer for edited if it is drawn anew although no slider has moved."""
        view = self._view_of(layer)
        if view == self._views.get(layer):
            edited(event)
        self._views[layer] = view

    def _view_of(self, layer: Layer) -> object:
        dims = self._viewer.dims
        window = None
        if layer.multiscale:
            window = layer.data_level, layer.corner_pixels.tolist()
        margins = dims.margin_left, dims.margin_right
        return dims.point, dims.order, dims.ndisplay, margins, layer.visible, window

    def _connect(self, event: EventEmitter, callback: Callable[[object], None]) -> None:
        event.connect(callback)
        self._connections.append((event, callback))

    def _disconnect(self) -> None:
        for event, callback in self._connections:
            event.disconnect(callback)
        self._connections = []
        self._watched = []
        self._views = {}

    def _moved(self, _: object = None) -> None:
        self._timer.start(0)

    def _panned(self, _: object = None) -> None:
        source = self._session.source
        if source is not None and is_windowed(source.whole_image):
            self._timer.start(_AFTER_PANNING)

    def _look_for_edits(self, _: object = None) -> None:
        self._may_be_edited = True
        self._timer.start(_AFTER_ALTERING)

    def _altered(self, _: object = None) -> None:
        self._session.invalidate()
        self._timer.start(_AFTER_ALTERING)
