"""Compare's cards, in a grid that fills whatever room it has."""

import math
from collections.abc import Callable, Sequence

from qtpy.QtCore import QModelIndex, QRect, QSize, Qt
from qtpy.QtGui import QColor, QFont, QFontMetrics, QImage, QPainter, QPen, QResizeEvent
from qtpy.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from ..colours import ORANGE, SKY_BLUE
from ..model.cards import Card

# In screen pixels.
_NARROWEST = 210  # a card that still holds a line of figures
_NARROWEST_PICTURE = 170  # below which the cards had better scroll
_LOWEST_PICTURE = 60
_MARGIN = 5
_STRIPE = 3
_DOUBT_LINES = 2


def cell_size(room: QSize, count: int, aspect: float, text_height: int) -> QSize:
    """Return the cell with which `count` cards fill the `room`, with the largest pictures.

    If they would then be too small, they fill its width only. `aspect` is a picture's height over
    its width, and `text_height` all of a card that is not picture.
    """
    most_columns = max(min(room.width() // _NARROWEST, count), 1)
    width = room.width() // most_columns
    picture_height = min(round((width - 2 * _MARGIN) * aspect), room.height() - text_height)
    best = QSize(width, max(picture_height, _LOWEST_PICTURE) + text_height)

    widest_picture = float(_NARROWEST_PICTURE)
    for columns in range(1, most_columns + 1):
        cell = QSize(room.width() // columns, room.height() // math.ceil(count / columns))
        picture_width = min(cell.width() - 2 * _MARGIN, (cell.height() - text_height) / aspect)
        if picture_width > widest_picture:
            widest_picture = picture_width
            best = cell
    return best


class CardGrid(QListWidget):
    """An item for each of `cards`. `apply` gets the method of the one that is chosen."""

    def __init__(self, apply: Callable[[str], None]) -> None:
        super().__init__()
        self._apply = apply
        self._expected = 0
        self.cards: list[Card] = []
        self.setViewMode(QListWidget.ViewMode.IconMode)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setMovement(QListWidget.Movement.Static)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        # Were it to come and go, the cells would change, and with them the need for it.
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumSize(_NARROWEST + 20, _NARROWEST)
        self.setItemDelegate(_CardPainter(self))
        self.setToolTip("Click a method to use it.")
        self.itemClicked.connect(self._choose)

    def draw(self, cards: Sequence[Card], expected: int) -> None:
        """Show these cards, in cells that leave room for as many as are `expected`."""
        if any(card not in cards for card in self.cards):
            self.clear()
            self.cards = []
        for index, card in enumerate(cards):
            if card not in self.cards:
                self.cards.insert(index, card)
                item = QListWidgetItem(card.text)
                item.setToolTip(card.tip)
                self.insertItem(index, item)
        self._expected = expected
        self._fit_cells()

    @property
    def text_height(self) -> int:
        """The height of a cell, less that of its picture."""
        figures = max((len(card.figures) for card in self.cards), default=0)
        return (1 + figures + _DOUBT_LINES) * self.fontMetrics().height() + 3 * _MARGIN

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        """Fill the new room."""
        super().resizeEvent(event)
        self._fit_cells()

    def _fit_cells(self) -> None:
        if not self.cards:
            return
        room = self.maximumViewportSize() - QSize(1, 1)  # Qt wraps a row that fits exactly
        cell = cell_size(room, self._expected, self.cards[0].aspect, self.text_height)
        if cell != self.gridSize():
            self.setGridSize(cell)

    def _choose(self, item: QListWidgetItem) -> None:
        self._apply(self.cards[self.row(item)].method)


class _CardPainter(QStyledItemDelegate):
    """Draws a picture anew for the size of its cell, so that the outlines stay sharp."""

    def __init__(self, grid: CardGrid) -> None:
        super().__init__(grid)
        self._grid = grid

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex) -> QSize:
        return self._grid.gridSize()

    def paint(
        self, painter: QPainter | None, option: QStyleOptionViewItem, index: QModelIndex
    ) -> None:
        if painter is None:
            return
        card = self._grid.cards[index.row()]
        inner = option.rect.adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN)
        painter.save()
        room = QSize(inner.width(), option.rect.height() - self._grid.text_height)
        picture = QRect(inner.topLeft(), _fitted(card.aspect, room))
        spare = room - picture.size()
        picture.translate(spare.width() // 2, spare.height() // 2)
        painter.drawImage(picture, _image_of(card, picture.size() * self._grid.devicePixelRatioF()))

        inner.setTop(picture.bottom() + _MARGIN)
        inner.setLeft(max(min(picture.left(), option.rect.right() - _NARROWEST), inner.left()))
        painter.setPen(option.palette.text().color())
        self._write(painter, card, inner)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.setPen(QPen(QColor(SKY_BLUE), 2))
            painter.drawRect(option.rect.adjusted(1, 1, -1, -1))
        painter.restore()

    def _write(self, painter: QPainter, card: Card, room: QRect) -> None:
        plain = self._grid.font()
        bold = QFont(plain)
        bold.setBold(True)
        metrics = QFontMetrics(plain)
        for text, font in (card.title, bold), *((line, plain) for line in card.figures):
            painter.setFont(font)
            fitting = QFontMetrics(font).elidedText(text, Qt.TextElideMode.ElideRight, room.width())
            painter.drawText(room, Qt.TextFlag.TextSingleLine, fitting)
            room.setTop(room.top() + metrics.height())
        if not card.doubts:
            return

        room.setHeight(_DOUBT_LINES * metrics.height())
        words = room.adjusted(2 * _STRIPE, 0, 0, 0)
        used = metrics.boundingRect(words, Qt.TextFlag.TextWordWrap, card.doubts)
        stripe = QRect(room.left(), room.top(), _STRIPE, min(used.height(), room.height()))
        painter.fillRect(stripe, QColor(ORANGE))
        painter.drawText(words, Qt.TextFlag.TextWordWrap, card.doubts)


def _fitted(aspect: float, room: QSize) -> QSize:
    width = min(room.width(), room.height() / aspect)
    return QSize(max(round(width), 1), max(round(width * aspect), 1))


def _image_of(card: Card, size: QSize) -> QImage:
    picture = card.picture(size.height(), size.width())
    height, width, colours = picture.shape
    data = picture.tobytes()
    image = QImage(data, width, height, colours * width, QImage.Format.Format_RGB888)
    return image.copy()  # which outlives `data`
