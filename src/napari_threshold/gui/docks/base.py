"""What the docks share: a magicgui container that knows its theme, and whether it is open."""

from collections.abc import Callable

import napari
from magicgui.widgets import Container, Widget
from napari.utils.theme import get_theme
from qtpy.QtCore import QEvent, QObject, QTimer
from qtpy.QtWidgets import QOpenGLWidget, QWidget

from ..forms.events import Watcher
from ..forms.layout import SPACING
from ..plot.canvas import Theme
from .fitting import picture_fits, refit_picture

_MARGINS = (6, 2, 6, 4)  # screen pixels: left, top, right, bottom


class Dock(Container[Widget]):
    """A column of Qt widgets that follows the viewer only while it is there to be seen.

    A dock makes its parts, passes them to `add`, and calls `start` last. It overrides `opened`,
    `closed` and `take_theme` as it needs. Its Qt widget, as a parent for others, is `native`.
    """

    def __init__(self, viewer: napari.Viewer) -> None:
        super().__init__(labels=False)
        self.viewer = viewer
        self.margins = _MARGINS
        self.native.layout().setSpacing(SPACING)
        self._is_open = False
        self._canvases: list[QOpenGLWidget] = []
        self._picture_did_fit = False
        self._refitting = QTimer(self.native)
        self._refitting.setSingleShot(True)
        self._refitting.timeout.connect(self._refit)

    def __bool__(self) -> bool:
        return True  # a container that holds only Qt's own widgets would count as empty

    def add(self, part: QWidget, stretch: int = 0) -> None:
        """Put a part below the others. Those with a `stretch` share the height that is left."""
        self.native.layout().addWidget(part, stretch)

    def start(self) -> None:
        """Open the dock, and from now on follow its being shown and taken away."""
        _Presence(self.native, self._show, self._close, self.removed)
        self._open()

    def opened(self) -> None:
        """Begin to follow the viewer."""

    def closed(self) -> None:
        """Stop following the viewer, as the dock is hidden or removed. It may be opened again."""

    def removed(self) -> None:
        """Stop what goes on even while the dock is hidden."""

    def take_theme(self, theme: Theme) -> None:
        """Colour what napari's style sheet does not reach."""

    def _show(self) -> None:
        self._open()
        if self._picture_did_fit:
            self._refitting.start(0)

    def _refit(self) -> None:
        self._picture_did_fit = False
        if self._is_open:
            refit_picture(self.viewer)

    def _open(self) -> None:
        main_window: QWidget = self.native
        while (parent := main_window.parentWidget()) is not None:  # even above a floating dock
            main_window = parent
        self._canvases = main_window.findChildren(QOpenGLWidget)
        if self._is_open:
            return
        self._is_open = True
        self._picture_did_fit = len(self.viewer.layers) > 0 and picture_fits(self.viewer)
        self.viewer.layers.events.removing.connect(self._use_canvas)
        self.viewer.events.theme.connect(self._follow_theme)
        self._follow_theme()
        self.opened()

    def _close(self) -> None:
        if not self._is_open:
            return
        self._is_open = False
        self.viewer.events.theme.disconnect(self._follow_theme)
        self.closed()
        self.viewer.layers.events.removing.disconnect(self._use_canvas)
        self._canvases = []

    def _follow_theme(self, _: object = None) -> None:
        theme = get_theme(self.viewer.theme)
        self.take_theme(Theme(background=theme.background.as_hex(), ink=theme.text.as_hex()))

    def _use_canvas(self, _: object = None) -> None:
        # napari 0.9 frees a removed layer's buffers in whichever OpenGL context was used last.
        # If that is not its own, it crashes when a layer, such as the preview, is next added.
        for canvas in self._canvases:
            canvas.makeCurrent()


class _Presence(Watcher):
    """Tells when a widget is shown, when it is taken out of sight, and when it is removed."""

    def __init__(
        self,
        widget: QWidget,
        shown: Callable[[], None],
        hidden: Callable[[], None],
        removed: Callable[[], None],
    ) -> None:
        super().__init__(widget)
        self._shown = shown
        self._hidden = hidden
        self._removed = removed

    def eventFilter(self, widget: QObject | None, event: QEvent | None) -> bool:
        if widget is None or event is None:
            return False
        kind = event.type()
        is_minimised = event.spontaneous()
        if kind == QEvent.Type.Show:
            self._shown()
        elif kind == QEvent.Type.Close or (kind == QEvent.Type.Hide and not is_minimised):
            self._hidden()
        elif kind == QEvent.Type.ParentChange and widget.parent() is None:
            self._hidden()
            self._removed()
        return False
