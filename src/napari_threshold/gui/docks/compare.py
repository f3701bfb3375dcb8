"""The window that shows every method's result. Clicking one applies it."""

from collections.abc import Callable

from qtpy.QtWidgets import QDialog, QVBoxLayout, QWidget

from ..forms.layout import Text
from ..model.comparison import Comparison
from .card_grid import CardGrid


class CompareWindow(QDialog):
    """A grid of cards. `apply` gets the name of the method that is clicked."""

    def __init__(
        self, comparison: Comparison, apply: Callable[[str], None], parent: QWidget
    ) -> None:
        super().__init__(parent)
        self._comparison = comparison
        self.setWindowTitle("Compare methods")
        self.resize(940, 640)
        self.setSizeGripEnabled(True)
        self.caption = Text()
        self.list = CardGrid(apply)
        self.rejected.connect(comparison.close)
        layout = QVBoxLayout(self)
        layout.addWidget(self.caption)
        layout.addWidget(self.list)

    def draw(self) -> None:
        """Show the cards that have come so far."""
        comparison = self._comparison
        if comparison.shown and not comparison.cards:  # it was just started
            self.raise_()
        self.list.draw(comparison.cards, comparison.expected)
        self.caption.say(comparison.caption)
        self.setVisible(comparison.shown)
