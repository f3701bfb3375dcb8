"""Tell the Results dock's model when the viewer changes, and when an object is clicked."""

from collections.abc import Callable, Iterator

import numpy as np
from napari.components import ViewerModel
from napari.utils.events import Event, EventEmitter
from qtpy.QtCore import QObject, QTimer

from ..model.results.browser import Browser
from .compat import camera_of
from .marks import NapariPicture
from .sight import Sight

_LEFT_BUTTON = 1
_STILL_A_CLICK = 4  # screen pixels that the pointer may move
_BETWEEN_MARKINGS = 30  # ms; a drag of the gate sends a stream of changes


class ResultsFollower:
    """Listens to the viewer while it is started.

    A click selects an object unless `clicks_are_taken`. `on_slide` is called when a slider moves.
    """

    def __init__(
        self,
        viewer: ViewerModel,
        browser: Browser,
        picture: NapariPicture,
        parent: QObject,
        *,
        clicks_are_taken: Callable[[], bool],
        on_slide: Callable[[], None],
    ) -> None:
        # A plugin's viewer is a proxy, which would wrap the callback that is added to it.
        self._viewer: ViewerModel = getattr(viewer, "__wrapped__", viewer)
        self._browser = browser
        self._picture = picture
        self._clicks_are_taken = clicks_are_taken
        self._on_slide = on_slide
        self._started = False
        # Changing layers from within a layer's own event upsets napari, so both wait a moment.
        self._following = _timer(parent, 0, browser.subject.follow)
        self._marking = _timer(parent, _BETWEEN_MARKINGS, picture.draw)

    @property
    def busy(self) -> bool:
        """Whether a change is yet to be followed."""
        return self._following.isActive() or self._marking.isActive()

    def start(self) -> None:
        """Begin to follow the viewer."""
        self._started = True
        for event, callback in self._connections():
            event.connect(callback)
        self._viewer.mouse_drag_callbacks.append(self._press)
        self._following.start()

    def stop(self) -> None:
        """Stop, and leave nothing behind in the viewer."""
        self._started = False
        for event, callback in self._connections():
            event.disconnect(callback)
        self._viewer.mouse_drag_callbacks.remove(self._press)
        self._following.stop()
        self._marking.stop()
        self._browser.release()
        self._picture.draw()

    def mark_soon(self) -> None:
        """Have the picture's marks follow the model."""
        if self._started and not self._marking.isActive():
            self._marking.start()

    def _connections(self) -> list[tuple[EventEmitter, Callable[[object], None]]]:
        layers = self._viewer.layers
        dims = self._viewer.dims.events
        changes = layers.events.inserted, layers.events.removed, layers.selection.events.active
        connections: list[tuple[EventEmitter, Callable[[object], None]]] = []
        connections += [(event, self._layers_changed) for event in changes]
        connections += [(event, self._slid) for event in (dims.point, dims.ndisplay, dims.order)]
        connections.append((camera_of(self._viewer).events.zoom, self._zoomed))
        return connections

    def _layers_changed(self, _: object = None) -> None:
        self._following.start()

    def _zoomed(self, _: object = None) -> None:
        self.mark_soon()

    def _slid(self, _: object = None) -> None:
        self.mark_soon()
        if self._browser.subject.layer in self._viewer.layers:
            self._on_slide()

    def _press(self, _: ViewerModel, event: Event) -> Iterator[None]:
        """Follow one press of a mouse button. napari updates `event` at each step."""
        if event.button != _LEFT_BUTTON or event.modifiers or self._is_a_tool_on():
            return
        pressed_at = np.array(event.pos)
        position = np.array(event.position)
        direction = event.view_direction
        yield
        while event.type == "mouse_move":
            if np.abs(event.pos - pressed_at).max() > _STILL_A_CLICK:
                return
            yield

        sheet = self._browser.sheet
        layer = self._browser.subject.layer
        if sheet is not None and layer in self._viewer.layers:
            sight = Sight(self._viewer, layer, sheet.outcome.snapshot.source)
            self._browser.select_object(*sight.object_at(position, direction))

    def _is_a_tool_on(self) -> bool:
        active = self._viewer.layers.selection.active
        return self._clicks_are_taken() or (active is not None and active.mode != "pan_zoom")


def _timer(parent: QObject, delay: int, action: Callable[[], None]) -> QTimer:
    timer = QTimer(parent)
    timer.setSingleShot(True)
    timer.setInterval(delay)
    timer.timeout.connect(action)
    return timer
