"""The fields for numbers: an entry, a slider, and the two together."""

from magicgui import widgets
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QHBoxLayout, QLabel, QLineEdit, QSlider

from ..colours import GREY
from ..model.controls import SLIDER_STEPS, Entry, Slider
from .events import Attention, UndoesOnlyTyping, WheelScrolls
from .field import Field

_NARROWEST_ENTRY = 60  # screen pixels
_ENTRY_BESIDE_SLIDER = 88
_ENTRY_FOR_POWERS = 104  # a parameter without a unit may be like 7.592501e+08
_UNIT_MARGIN = 4


class EntryField(Field[Entry, widgets.LineEdit]):
    """A field for numbers. Unlike a spin box, it takes any range, and several numbers."""

    def __init__(self, control: Entry) -> None:
        super().__init__(control, widgets.LineEdit())
        self._shown = ""
        self.line: QLineEdit = self.widget.native
        self.line.setMinimumWidth(_NARROWEST_ENTRY)
        self.line.editingFinished.connect(self._changed)
        UndoesOnlyTyping(self.line)
        self._unit = QLabel()
        self._unit.setTextFormat(Qt.TextFormat.PlainText)
        self._unit.setStyleSheet(f"background: none; color: {GREY}; padding: 0")
        inside = QHBoxLayout(self.line)
        inside.setContentsMargins(0, 0, _UNIT_MARGIN, 0)
        inside.addWidget(self._unit, alignment=Qt.AlignmentFlag.AlignRight)

    def offer(self, text: str) -> None:
        """Show a text as if it were being typed."""
        self.line.setText(text)
        self.line.setModified(True)

    def _show_value(self) -> None:
        line = self.line
        line.setPlaceholderText(self.control.when_empty)
        if self.control.unit != self._unit.text():
            self._unit.setText(self.control.unit)
            line.setTextMargins(0, 0, line.fontMetrics().horizontalAdvance(self.control.unit), 0)
        text = self.control.text
        is_being_typed_over = line.isModified() and text == self._shown
        if not is_being_typed_over and text != line.text():
            line.setText(text)
            line.setCursorPosition(0)  # a long number shows its first digits
        self._shown = text

    def _act(self) -> None:
        self.line.setModified(False)
        if self.widget.value != self._shown:
            self.control.enter(self.widget.value)


class SliderField(Field[Slider, widgets.Slider]):
    """A slider."""

    def __init__(self, control: Slider) -> None:
        slider = widgets.Slider(min=0, max=SLIDER_STEPS, readout=False)
        super().__init__(control, slider)
        self.bar: QSlider = slider.native.findChild(QSlider)
        self.bar.setTracking(control.text_at is None)
        self.bar.valueChanged.connect(self._changed)
        self.bar.sliderReleased.connect(self._release)
        WheelScrolls(self.bar)

    def _show_value(self) -> None:
        if not self.bar.isSliderDown():
            self.widget.value = self.control.step

    def _act(self) -> None:
        self.control.slide(self.widget.value)

    def _release(self) -> None:
        if self.control.release is not None:
            self.control.release()


class SliderAndEntry:
    """Keeps an entry on its slider's handle, and its size on the picture."""

    def __init__(self, slider: SliderField, entry: EntryField) -> None:
        self._slider = slider
        self._entry = entry
        self._is_illustrated = False
        entry.line.setFixedWidth(_ENTRY_BESIDE_SLIDER)
        if not entry.control.unit:
            entry.line.setFixedWidth(_ENTRY_FOR_POWERS)
        attention = Attention([entry.line, slider.bar], self._illustrate)
        slider.bar.sliderMoved.connect(self._follow_handle)
        slider.bar.sliderReleased.connect(self._let_go)
        slider.bar.sliderReleased.connect(attention.look_soon)
        entry.line.textEdited.connect(lambda _: self._illustrate(True))
        entry.line.editingFinished.connect(attention.look_soon)

    def retire(self) -> None:
        """Take the size off the picture."""
        self._illustrate(False)

    def _follow_handle(self, step: int) -> None:
        text_at = self._slider.control.text_at
        if text_at is not None:
            self._entry.offer(text_at(step))
            self._illustrate(True)

    def _let_go(self) -> None:
        # If the handle is back where it began, no change follows that would redraw the entry.
        self._entry.line.setModified(False)
        self._entry.draw(self._entry.control)

    def _illustrate(self, is_wanted: bool) -> None:
        illustrate = self._entry.control.illustrate
        is_wanted = is_wanted or self._slider.bar.isSliderDown()
        if illustrate is not None and is_wanted:
            illustrate(self._entry.line.text())
        elif illustrate is not None and self._is_illustrated:
            illustrate("")
        self._is_illustrated = is_wanted
