"""A magicgui widget for each kind of control. It reports only what the user does."""

from typing import Any

from magicgui import widgets
from magicgui.types import FileDialogMode
from qtpy.QtCore import QSize, Qt
from qtpy.QtGui import QColor, QIcon, QPixmap
from qtpy.QtWidgets import QComboBox, QSizePolicy, QTabBar, QToolButton, QWidget

from ...core.arrays import Array
from ..colours import BLUE, CLASS_COLOURS, GREY, LINK, SKY_BLUE
from ..model.controls import (
    Button,
    Choice,
    ClassSwitch,
    Control,
    Entry,
    PathEntry,
    PictureButton,
    Slider,
    Switch,
    Tabs,
    TextEntry,
)
from .eliding import ElidesMiddle
from .events import UndoesOnlyTyping, WheelScrolls
from .field import AnyField, Field
from .number_fields import EntryField, SliderField
from .picture import icon_of
from .text import as_tip

_NARROWEST_LIST = 5  # letters: two lists and a scroll bar must fit the narrowest dock
_TALLEST_LIST = 28  # options
_WIDEST_LIST = 600  # screen pixels, while it is open
_LIST_PADDING = 40
_WIDEST_TEXT = 270  # screen pixels, on a button or beside a tick
_PICTURE_SIDE = 140  # screen pixels: two fit side by side
_SWATCH = 12  # screen pixels
_PROMINENT = f"""
    QPushButton {{ font-weight: bold; padding: 5px 22px }}
    QPushButton:enabled {{ background: {BLUE}; color: white }}
    QPushButton:enabled:hover {{ background: {SKY_BLUE} }}
"""
_QUIET = f"""
    QPushButton {{ background: none; border: none; padding: 4px 5px }}
    QPushButton:enabled {{ color: {LINK} }}
    QPushButton:enabled:hover, QPushButton:focus {{ text-decoration: underline }}
"""
_TABS = f"""
    QTabBar {{ background: none }}
    QTabBar::tab {{
        background: none; border: none; border-bottom: 3px solid {GREY}; padding: 2px 10px
    }}
    QTabBar::tab:selected {{ background: {BLUE}; color: white; border-color: {SKY_BLUE} }}
"""
_PICTURE = f"""
    QToolButton {{ background: none; border: 2px solid transparent; border-radius: 4px }}
    QToolButton:hover {{ border-color: {GREY} }}
    QToolButton:checked {{ border-color: {SKY_BLUE}; font-weight: bold }}
"""


class ButtonField(Field[Button, widgets.PushButton]):
    """A button."""

    def __init__(self, control: Button) -> None:
        super().__init__(control, widgets.PushButton())
        self.widget.native.clicked.connect(self._changed)
        if control.prominent:
            self.widget.native.setStyleSheet(_PROMINENT)
        if control.quiet:
            self.widget.native.setStyleSheet(_QUIET)

    def _show_value(self) -> None:
        button = self.widget.native
        text = _fitted(self.control.title, button)
        if text != self.widget.text and button.isVisible():
            # Qt measures it anew for the other caption, which would move all that is below.
            button.setMinimumHeight(min(button.sizeHint().height(), button.height()))
        self.widget.text = text
        policy = button.sizePolicy()
        if policy.retainSizeWhenHidden() != self.control.keeps_room:
            policy.setRetainSizeWhenHidden(self.control.keeps_room)
            button.setSizePolicy(policy)

    def _act(self) -> None:
        self.control.press()


class PictureField(Field[PictureButton, widgets.Container[widgets.Widget]]):
    """A picture to click. magicgui's buttons cannot put their text below one."""

    def __init__(self, control: PictureButton) -> None:
        super().__init__(control, widgets.Container(labels=False))
        self._picture: Array | None = None
        self.button = QToolButton()
        self.button.setCheckable(True)
        self.button.setIconSize(QSize(_PICTURE_SIDE, _PICTURE_SIDE))
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        self.button.setStyleSheet(_PICTURE)
        self.button.clicked.connect(self._changed)
        self.widget.margins = (0, 0, 0, 0)
        self.widget.native.layout().addWidget(self.button, alignment=Qt.AlignmentFlag.AlignCenter)

    def _show_value(self) -> None:
        if self.control.picture is not self._picture:
            self._picture = self.control.picture
            self.button.setIcon(icon_of(self._picture, _PICTURE_SIDE))
        self.button.setText(self.control.title)
        self.button.setToolTip(as_tip(self.control.tip))
        self.button.setChecked(self.control.chosen)

    def _act(self) -> None:
        self.control.press()


class SwitchField(Field[Switch, widgets.CheckBox]):
    """A check box."""

    def __init__(self, control: Switch) -> None:
        super().__init__(control, widgets.CheckBox())
        self.widget.native.toggled.connect(self._changed)

    def _show_value(self) -> None:
        self.widget.text = _fitted(self.control.title, self.widget.native)
        self.widget.value = self.control.value

    def _act(self) -> None:
        self.control.turn(self.widget.value)


class ClassField(SwitchField):
    """A check box with a square of its class's colour."""

    def _show_value(self) -> None:
        super()._show_value()
        assert isinstance(self.control, ClassSwitch)
        swatch = QPixmap(_SWATCH, _SWATCH)
        swatch.fill(QColor((GREY, *CLASS_COLOURS)[self.control.code]))
        self.widget.native.setIcon(QIcon(swatch))


class TabsField(Field[Tabs, widgets.Container[widgets.Widget]]):
    """A row of tabs, which magicgui lacks."""

    def __init__(self, control: Tabs) -> None:
        super().__init__(control, widgets.Container(labels=False))
        self.bar = QTabBar()
        self.bar.setDrawBase(False)
        self.bar.setExpanding(False)
        self.bar.setElideMode(Qt.TextElideMode.ElideRight)
        WheelScrolls(self.bar)
        self.bar.setStyleSheet(_TABS)
        self.bar.setToolTip(control.tip)
        self.bar.currentChanged.connect(self._changed)
        self.widget.margins = (0, 0, 0, 0)
        self.widget.native.layout().addWidget(self.bar)

    def _show_value(self) -> None:
        while self.bar.count() > len(self.control.options):
            self.bar.removeTab(self.bar.count() - 1)
        for index, option in enumerate(self.control.options):
            if index == self.bar.count():
                self.bar.addTab("")
            self.bar.setTabText(index, _fitted(option.text, self.bar))
        self.bar.setCurrentIndex(self.control.index)

        is_alone = self.bar.count() == 1  # then it leaves the room to a list beside it
        self.bar.setUsesScrollButtons(not is_alone)
        width = QSizePolicy.Policy.Expanding
        if is_alone:
            width = QSizePolicy.Policy.Preferred
        self.widget.native.setSizePolicy(width, QSizePolicy.Policy.Fixed)

    def _act(self) -> None:
        choose = self.control.options[self.bar.currentIndex()].choose
        if choose is not None:
            choose()


class ChoiceField(Field[Choice, widgets.ComboBox]):
    """A list. Its values are the options' places, since two layers may share a text."""

    def __init__(self, control: Choice) -> None:
        self._texts: list[str] = []
        super().__init__(control, widgets.ComboBox(choices=self._choices))
        box: QComboBox = self.widget.native
        # A long entry, such as a layer's name, must not widen the dock.
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setMinimumContentsLength(_NARROWEST_LIST)
        box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        box.setMaxVisibleItems(_TALLEST_LIST)
        ElidesMiddle(box)
        WheelScrolls(box)
        UndoesOnlyTyping(box)
        box.currentIndexChanged.connect(self._changed)

    def _choices(self, _: object) -> list[tuple[str, int]]:
        return [(text, index) for index, text in enumerate(self._texts)]

    def _show_value(self) -> None:
        box = self.widget.native
        texts = [option.text for option in self.control.options]
        if texts != self._texts:
            self._texts = texts
            box.clear()
            for index, option in enumerate(self.control.options):
                box.addItem(option.text, index)
                box.model().item(index).setEnabled(option.choose is not None)
            widest = max(map(box.fontMetrics().horizontalAdvance, texts), default=0)
            box.view().setMinimumWidth(min(widest + _LIST_PADDING, _WIDEST_LIST))
        box.setCurrentIndex(self.control.index)
        self.widget.tooltip = as_tip(f"{box.currentText()}\n{self.control.tip}".strip())

    def _act(self) -> None:
        index = self.widget.native.currentIndex()
        if index < 0 or index == self.control.index:
            return
        choose = self.control.options[index].choose
        if choose is not None:
            choose()


class TextField(Field[TextEntry, widgets.LineEdit]):
    """Words, which are reported as they are typed."""

    def __init__(self, control: TextEntry) -> None:
        super().__init__(control, widgets.LineEdit())
        self.widget.native.textChanged.connect(self._changed)

    def _show_value(self) -> None:
        line = self.widget.native
        line.setPlaceholderText(self.control.when_empty)
        if line.text() != self.control.text:
            line.setText(self.control.text)
            line.setCursorPosition(0)

    def _act(self) -> None:
        self.control.enter(self.widget.native.text())


class PathField(Field[PathEntry, widgets.FileEdit]):
    """A path, with a button to browse."""

    def __init__(self, control: PathEntry) -> None:
        if control.folder:
            edit = widgets.FileEdit(mode=FileDialogMode.EXISTING_DIRECTORY)
        else:
            edit = widgets.FileEdit(mode=FileDialogMode.EXISTING_FILE, filter=control.kinds)
        super().__init__(control, edit)
        edit.choose_btn.text = "…"
        edit.choose_btn.tooltip = "Browse"
        edit.line_edit.tooltip = control.tip
        edit.line_edit.native.textChanged.connect(self._changed)

    def _show_value(self) -> None:
        if self.widget.line_edit.value != self.control.text:
            self.widget.line_edit.value = self.control.text

    def _act(self) -> None:
        self.control.enter(self.widget.line_edit.value)


def _fitted(text: str, widget: QWidget) -> str:
    """Return a text, such as a layer's name, so that it neither widens the dock nor loses an &."""
    one_line = " ".join(text.splitlines())
    short = widget.fontMetrics().elidedText(one_line, Qt.TextElideMode.ElideMiddle, _WIDEST_TEXT)
    return short.replace("&", "&&")


_FIELDS: dict[type[Control], Any] = {
    Button: ButtonField,
    PictureButton: PictureField,
    Switch: SwitchField,
    ClassSwitch: ClassField,
    Choice: ChoiceField,
    Tabs: TabsField,
    Entry: EntryField,
    Slider: SliderField,
    TextEntry: TextField,
    PathEntry: PathField,
}


def field_for(control: Control) -> AnyField:
    """Return a new field of the control's kind."""
    field: AnyField = _FIELDS[type(control)](control)
    return field
