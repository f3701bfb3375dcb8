"""A button that opens a menu."""

from collections.abc import Sequence
from functools import partial

from qtpy.QtGui import QAction
from qtpy.QtWidgets import QMenu, QPushButton

from ..model.controls import Button


class MenuButton(QPushButton):
    """Draws groups of buttons as the items of a menu."""

    def __init__(self, title: str, tip: str) -> None:
        super().__init__(title)
        self.setToolTip(tip)
        self.items: dict[str, QAction] = {}
        self._buttons: dict[str, Button] = {}
        self._menu = QMenu(self)
        self.setMenu(self._menu)

    def draw(self, groups: Sequence[Sequence[Button]]) -> None:
        """Show these items, which are the same ones each time."""
        if not self.items:
            self._build(groups)
        self._buttons = {button.key: button for group in groups for button in group}
        for key, button in self._buttons.items():
            self.items[key].setText(button.title)
            self.items[key].setEnabled(button.enabled)

    def _build(self, groups: Sequence[Sequence[Button]]) -> None:
        for group in groups:
            self._menu.addSeparator()
            for button in group:
                item = QAction(button.title, self)
                item.triggered.connect(partial(self._press, button.key))
                self._menu.addAction(item)
                self.items[button.key] = item

    def _press(self, key: str, _checked: bool = False) -> None:
        self._buttons[key].press()
