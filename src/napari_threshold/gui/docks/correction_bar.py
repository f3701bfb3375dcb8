"""The tools that correct objects by a click, as one row of the Results dock."""

import html
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Protocol

import napari
import numpy as np
from magicgui.widgets import Container, PushButton, Widget
from napari.layers import Labels
from qtpy.QtCore import Qt
from qtpy.QtGui import QKeySequence
from qtpy.QtWidgets import QShortcut, QSizePolicy
from superqt import QElidingLabel

from ..layers.compat import camera_of
from ..layers.editing import LayerEditor
from ..model.results.corrector import PROMPTS, Corrector, PointOut, Tool
from ..model.results.result_set import ResultSet
from .drawn_line import DrawnLine

_LEFT_BUTTON = 1
_STEADY = 4  # screen pixels; a hand moves this much in a click
_LOOKING = "pan_zoom"  # the mode in which a layer does nothing with the mouse
_UNDO_TIP = (
    "Take back the last correction of this layer, or change of a gate. Settings are taken back by "
    "the Threshold dock's Undo."
)
# napari's themes hardly tell a checked button from another.
_IN_HAND = "QPushButton:checked { background: #1f6fd0; color: white; }"


class _MouseEvent(Protocol):
    """napari changes it in place as the mouse moves."""

    type: str
    button: int
    modifiers: Sequence[object]
    pos: Sequence[float]  # on the canvas
    position: Sequence[float]  # in the world


class CorrectionBar(Container[Widget]):
    """Delete, Merge, Add, Split, Undo and Redo, with a line that says what to click next.

    `point_out` gets the objects that a tool has chosen or made.

    Attributes
    ----------
    buttons : dict
        By their captions.
    hint : QElidingLabel
        The line.
    """

    def __init__(self, viewer: napari.Viewer, point_out: PointOut = lambda *_: None) -> None:
        super().__init__(layout="horizontal", labels=False)
        self._viewer = viewer
        self._point_out = point_out
        self._target: tuple[ResultSet, str] | None = None
        self._corrector: Corrector | None = None
        self._editor: LayerEditor | None = None
        self._is_listening = False

        self.buttons: dict[str, PushButton] = {}
        for tool in Tool:
            tip = f"{PROMPTS[tool]} Esc puts the tool down."
            button = self._add_button(tool.value, tip, partial(self._toggle, tool))
            button.native.setCheckable(True)
            button.native.setStyleSheet(_IN_HAND)
        undo = partial(self._step, Corrector.undo)
        redo = partial(self._step, Corrector.redo)
        self._add_button("Undo", _UNDO_TIP, undo)
        self._add_button("Redo", "Repeat the correction or change of a gate that was undone.", redo)

        self.hint = QElidingLabel()
        self.hint.setTextFormat(Qt.TextFormat.PlainText)
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.native.layout().addWidget(self.hint, 1)
        self.native.layout().setSpacing(4)
        self.margins = (0, 0, 0, 0)

        self._escape = QShortcut(QKeySequence("Esc"), self.native)
        self._escape.setContext(Qt.ShortcutContext.ApplicationShortcut)  # the dock may float
        self._escape.activated.connect(self.put_down)
        self._draw()

    def _add_button(self, caption: str, tip: str, action: Callable[[], None]) -> PushButton:
        button = PushButton(text=caption, tooltip=tip, name=caption.lower())
        button.native.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        button.native.clicked.connect(lambda *_: action())
        self.append(button)
        self.buttons[caption] = button
        return button

    @property
    def takes_clicks(self) -> bool:
        """Whether a tool is on, so that a click on the picture does not select an object."""
        return self._corrector is not None and self._corrector.tool is not None

    def work_on(self, result_set: ResultSet | None, name: str = "") -> None:
        """Correct this structure from now on. None puts the tools down, and frees the mouse."""
        if self._target == (result_set, name):
            return
        self._target = None
        self._corrector = None
        self._editor = None
        if result_set is not None:
            layer = result_set.layers[name].layer
            assert isinstance(layer, Labels)
            self._target = (result_set, name)
            self._editor = LayerEditor(self._viewer, layer, result_set.snapshot.source.axes)
            self._corrector = Corrector(result_set, name, self._editor, self._point_out)
        self._draw()

    def put_down(self) -> None:
        """Leave the mouse to napari."""
        if self._corrector is not None:
            self._corrector.pick(None)
        self._draw()

    def _toggle(self, tool: Tool) -> None:
        if self._corrector is None or self._editor is None or self._corrector.tool is tool:
            self.put_down()
            return
        self._editor.layer.visible = True
        active = self._viewer.layers.selection.active
        if active is not None:  # or a click would also paint, or add a point
            active.mode = _LOOKING
        self._corrector.pick(tool)
        self._draw()

    def _step(self, step: Callable[[Corrector], None]) -> None:
        if self._corrector is not None:
            step(self._corrector)
        self._draw()

    def _draw(self, _: object = None) -> None:
        corrector = self._corrector
        for button in self.buttons.values():
            button.enabled = corrector is not None
        for tool in Tool:
            is_in_hand = corrector is not None and corrector.tool is tool
            self.buttons[tool.value].native.setChecked(is_in_hand)
        hint = ""
        if corrector is not None:
            hint = corrector.hint
        self.hint.setText(hint)
        self.hint.setToolTip(hint and f"<qt>{html.escape(hint)}</qt>")
        self._escape.setEnabled(self.takes_clicks)
        self._listen(self.takes_clicks)

    def _listen(self, listen: bool) -> None:
        if listen == self._is_listening:
            return
        self._is_listening = listen
        # A plugin's viewer is a proxy, which would wrap what is added to it.
        viewer = getattr(self._viewer, "__wrapped__", self._viewer)
        if listen:
            viewer.mouse_drag_callbacks.append(self._on_press)
            viewer.dims.events.ndisplay.connect(self._draw)
        else:
            viewer.mouse_drag_callbacks.remove(self._on_press)
            viewer.dims.events.ndisplay.disconnect(self._draw)

    def _on_press(self, _: napari.Viewer, event: _MouseEvent) -> Iterator[None]:
        corrector = self._corrector
        editor = self._editor
        if corrector is None or editor is None or event.button != _LEFT_BUTTON or event.modifiers:
            return
        active = self._viewer.layers.selection.active
        if active is not None and active.mode != _LOOKING:  # the user has taken napari's brush
            yield
            self.put_down()
            return
        if corrector.is_ready:
            yield from self._follow(event, corrector, editor)
        self._draw()

    def _follow(
        self, event: _MouseEvent, corrector: Corrector, editor: LayerEditor
    ) -> Iterator[None]:
        """Follow the mouse until its button is released, and then use the tool."""
        tool = corrector.tool
        pressed_at = tuple(event.pos)
        positions = [event.position]
        has_moved = False
        with self._drawing(tool is Tool.SPLIT) as line:
            while event.type != "mouse_release":
                if line is not None:
                    line.extend(event.pos)
                yield
                positions.append(event.position)
                has_moved |= math.dist(event.pos, pressed_at) > _STEADY

        if corrector is not self._corrector or corrector.tool is not tool:  # put down meanwhile
            return
        if not has_moved:
            corrector.click(editor.point_at(positions[0]))
        elif tool is Tool.SPLIT:
            points = np.array([editor.point_at(position) for position in positions])
            corrector.cut(points, editor.axis_not_shown)

    @contextmanager
    def _drawing(self, wanted: bool) -> Iterator[DrawnLine | None]:
        """Have a drag draw a line instead of moving the picture."""
        if not wanted:
            yield None
            return
        camera = camera_of(self._viewer)
        could_pan = camera.mouse_pan
        camera.mouse_pan = False
        line = DrawnLine(self._viewer)
        try:
            yield line
        finally:
            line.remove()
            camera.mouse_pan = could_pan
