"""What the widgets for all kinds of control have in common."""

from abc import ABC, abstractmethod
from typing import Any, Generic, TypeVar

from magicgui import widgets

from ..model.controls import Control
from .text import as_tip

C = TypeVar("C", bound=Control)
W = TypeVar("W", bound=widgets.Widget)


class Field(ABC, Generic[C, W]):
    """A widget, and the control that it last drew."""

    def __init__(self, control: C, widget: W) -> None:
        self.control = control
        self.widget = widget
        self._listening = False
        widget.native.setObjectName(control.key)

    def draw(self, control: C) -> None:
        """Show the control's value."""
        self.control = control
        self._listening = False
        self.widget.enabled = control.enabled
        self.widget.tooltip = as_tip(control.tip)
        self._show_value()
        self._listening = control.reachable

    def retire(self) -> None:
        """Report nothing more. A field with the focus would do so as it is taken away."""
        self._listening = False

    def _changed(self, *_: object) -> None:
        if self._listening:
            self._act()

    @abstractmethod
    def _show_value(self) -> None: ...

    @abstractmethod
    def _act(self) -> None: ...


AnyField = Field[Any, Any]  # a form holds fields of every kind
