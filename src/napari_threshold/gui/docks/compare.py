"""The window that shows every method's mask. Clicking one applies it."""

from collections.abc import Callable

from qtpy.QtCore import QSize
from qtpy.QtWidgets import QDialog, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from ..forms.layout import Text
from ..forms.picture import icon_of
from ..model.comparison import PICTURE_SIDE, Card, Comparison

_CELL = QSize(PICTURE_SIDE + 28, PICTURE_SIDE + 62)  # with room for three lines of text


class CompareWindow(QDialog):
    """A grid of thumbnails. `apply` gets the name of the method that is clicked."""

    def __init__(
        self, comparison: Comparison, apply: Callable[[str], None], parent: QWidget
    ) -> None:
        super().__init__(parent)
        self._comparison = comparison
        self._apply = apply
        self._cards: list[Card] = []
        self.setWindowTitle("Compare methods")
        self.resize(940, 640)
        self.caption = Text()
        self.list = QListWidget()
        self.list.setViewMode(QListWidget.ViewMode.IconMode)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setMovement(QListWidget.Movement.Static)
        self.list.setIconSize(QSize(PICTURE_SIDE, PICTURE_SIDE))
        self.list.setGridSize(_CELL)
        self.list.setWordWrap(True)
        self.list.setToolTip("Click a method to apply it.")
        self.list.itemClicked.connect(self._click)
        self.rejected.connect(comparison.close)
        layout = QVBoxLayout(self)
        layout.addWidget(self.caption)
        layout.addWidget(self.list)

    def draw(self) -> None:
        """Show the cards that have come so far."""
        cards = self._comparison.cards
        if self._comparison.shown and not cards:  # it was just started
            self.raise_()
        if any(card not in cards for card in self._cards):
            self.list.clear()
            self._cards = []
        for index, card in enumerate(cards):
            if card not in self._cards:
                self.list.insertItem(index, _item(card))
        self._cards = list(cards)
        self.caption.say(self._comparison.caption)
        self.setVisible(self._comparison.shown)

    def _click(self, item: QListWidgetItem) -> None:
        self._apply(self._cards[self.list.row(item)].method)


def _item(card: Card) -> QListWidgetItem:
    item = QListWidgetItem(icon_of(card.picture, PICTURE_SIDE), card.text)
    item.setToolTip(card.tip)
    return item
