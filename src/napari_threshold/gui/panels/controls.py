"""Small widgets that report only what the user does, and show users' text as text."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

from magicgui.widgets import CheckBox, ComboBox, Container, LineEdit, PushButton, Slider, Widget
from qtpy.QtCore import Qt
from qtpy.QtWidgets import (
    QComboBox,
    QLabel,
    QLayout,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)


def label(colour: str = "") -> QLabel:
    """Return a label that wraps, and never reads its text as HTML."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setWordWrap(True)
    widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    if colour:
        widget.setStyleSheet(
            f"border-left: 3px solid {colour}; border-radius: 0; padding-left: 4px"
        )
    return widget


def say(widget: QLabel, text: str) -> None:
    """Set a label's text, and hide it if there is none."""
    widget.setText(text)
    widget.setHidden(not text)


def fill(layout: QLayout, *parts: Widget | QWidget, margin: int = 0) -> QWidget:
    """Return a widget that lays out `parts`."""
    holder = QWidget()
    holder.setLayout(layout)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(4)
    for part in parts:
        layout.addWidget(part.native if isinstance(part, Widget) else part)
    return holder


def form(*widgets: Widget, row: bool = False) -> Container[Any]:
    """Return labelled widgets in a column, or unlabelled ones in a row."""
    container = Container(
        widgets=widgets, layout="horizontal" if row else "vertical", labels=not row
    )
    container.margins = (0, 0, 0, 0)
    container.native.layout().setSpacing(4)
    return container


def line_up(container: Container[Any]) -> None:
    """Give the labels of a form one width."""
    labels = [text for text in container.native.findChildren(QLabel) if text.text()]
    width = max((text.fontMetrics().horizontalAdvance(text.text()) for text in labels), default=0)
    for text in labels:
        text.setMinimumWidth(width + 6)


def reveal(widget: Widget, shown: object) -> None:
    """Show or hide a widget with its label."""
    if widget.native.isHidden() == bool(shown):
        widget.visible = bool(shown)


def button(text: str, tip: str, action: Callable[[], object]) -> PushButton:
    """Return a button."""
    widget = PushButton(text=text, tooltip=tip)
    widget.native.clicked.connect(lambda *_: action())
    return widget


def check(text: str, tip: str, action: Callable[[bool], object]) -> CheckBox:
    """Return a check box."""
    widget = CheckBox(text=text, tooltip=tip)
    widget.changed.connect(lambda value: action(value))
    return widget


def narrow(box: QComboBox) -> None:
    """Keep a long entry, such as a layer's name, from widening the dock."""
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(6)
    box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)


class Menu(ComboBox):
    """A list of (text, value) that can be refilled without reporting a change."""

    def __init__(self, text: str, tip: str, action: Callable[[Any], object]) -> None:
        self._texts: list[str] = []
        self._values: list[Any] = []
        super().__init__(
            label=text, tooltip=tip, choices=lambda _: [(t, i) for i, t in enumerate(self._texts)]
        )
        narrow(self.native)
        self.changed.connect(lambda index: action(self._values[index]))

    def offer(self, options: Sequence[tuple[str, Any]], value: Any) -> None:
        """Set the options, and the one that is chosen."""
        self._values = [option for _, option in options]
        with self.changed.blocked():
            if self._texts != (texts := [text for text, _ in options]):
                self._texts = texts
                self.reset_choices()
            if options:
                self.value = self._values.index(value) if value in self._values else 0


class Numbers(LineEdit):
    """A field for a number, several, or none. It takes any range, and a decimal comma."""

    def __init__(
        self, text: str, tip: str, action: Callable[[Any], object], empty: str = ""
    ) -> None:
        super().__init__(label=text, tooltip=tip)
        self._action, self._shown, self.many = action, "", False
        self.native.setPlaceholderText(empty)
        self.native.setMinimumWidth(60)
        self.native.editingFinished.connect(self._report)

    def display(self, value: Any) -> None:
        """Show a value, unless the user is typing over that very one."""
        values = value if isinstance(value, tuple) else () if value is None else (value,)
        text = " ".join(f"{v:.7g}" if isinstance(v, float) else str(v) for v in values)
        if text != self._shown or not self.native.isModified():
            self.value = self._shown = text

    def _report(self) -> None:
        self.native.setModified(False)
        if self.value != self._shown:
            words = re.split(r"[\s;,]+" if self.many else r",?[\s;]+", self.value.strip())
            values = tuple(_number(word) for word in words if word)
            self._action(values if len(values) > 1 else next(iter(values), None))


def _number(word: str) -> int | float | str:
    """Return the number, or the word itself for the recipe to refuse by name."""
    for parse in int, float:
        try:
            return parse(word.replace(",", ".").replace("−", "-"))
        except ValueError:
            continue
    return word


class Sliding(Container[Any]):
    """A slider beside a field. If `span` starts above 0 it is logarithmic, and starts with 0."""

    _STEPS = 200

    def __init__(
        self, field: Numbers, span: tuple[float, float], action: Callable[[float], object]
    ) -> None:
        self._field, self._log = field, span[0] > 0
        self._low, self._high = map(math.log, span) if self._log else span
        self.slider = Slider(min=0, max=self._STEPS, readout=False, tooltip=field.tooltip)
        super().__init__(
            widgets=[self.slider, field], layout="horizontal", labels=False, label=field.label
        )
        self.margins = (0, 0, 0, 0)
        field.max_width = 100
        self.slider.changed.connect(lambda step: action(self._at(step)))

    def _at(self, step: int) -> float:
        value = self._low + (self._high - self._low) * step / self._STEPS
        return float(f"{math.exp(value) * bool(step) if self._log else value:.3g}")

    def display(self, value: float) -> None:
        """Show a value."""
        self._field.display(value)
        position = math.log(max(value, 1e-300)) if self._log else value
        step = round((position - self._low) / (self._high - self._low) * self._STEPS)
        with self.slider.changed.blocked():
            self.slider.value = min(max(step, 0), self._STEPS)


class Fold(QWidget):
    """A section that starts closed. superqt's draws its arrow in black on napari's dark theme."""

    def __init__(self, title: str, tip: str, body: Container[Any]) -> None:
        super().__init__()
        self._title, self._body, self._in_use = title, body, False
        self.header = QPushButton()
        self.header.setCheckable(True)
        self.header.setToolTip(tip)
        self.header.setStyleSheet("text-align: left; background: none; padding: 2px 0")
        self.header.toggled.connect(self._draw)
        body.native.layout().setContentsMargins(12, 0, 0, 6)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self.header)
        layout.addWidget(body.native)
        self._draw()

    def mark(self, in_use: bool) -> None:
        """Show on the closed section whether anything in it is on."""
        self._in_use = in_use
        line_up(self._body)
        self._draw()

    def _draw(self) -> None:
        opened = self.header.isChecked()
        self.header.setText(f"{'▾' if opened else '▸'} {self._title}{'  (on)' * self._in_use}")
        self._body.native.setHidden(not opened)
