"""Lists that leave out the middle of a long text: files of one experiment differ at their ends."""

from qtpy.QtCore import QEvent, QObject, Qt
from qtpy.QtWidgets import QComboBox, QStyle, QStyleOptionComboBox, QStylePainter

from .events import Watcher

_MARGIN = 4  # screen pixels that a style keeps free of text


class ElidesMiddle(Watcher):
    """Paints a list in its place, since Qt would only cut off the end of the chosen text."""

    def __init__(self, box: QComboBox) -> None:
        super().__init__(box)
        view = box.view()
        if view is not None:
            view.setTextElideMode(Qt.TextElideMode.ElideMiddle)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        """Paint the closed list."""
        if event is None or event.type() != QEvent.Type.Paint or not isinstance(watched, QComboBox):
            return False
        option = look_of(watched)
        painter = QStylePainter(watched)
        painter.setPen(watched.palette().text().color())
        painter.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, option)
        painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)
        painter.end()
        return True


def look_of(box: QComboBox) -> QStyleOptionComboBox:
    """Return how a closed list is to be drawn, with as much of its text as fits."""
    option = QStyleOptionComboBox()
    box.initStyleOption(option)
    style = box.style()
    assert style is not None
    room = style.subControlRect(
        QStyle.ComplexControl.CC_ComboBox, option, QStyle.SubControl.SC_ComboBoxEditField, box
    )
    metrics = box.fontMetrics()
    if metrics.horizontalAdvance(option.currentText) > room.width():
        width = room.width() - _MARGIN
        option.currentText = metrics.elidedText(
            option.currentText, Qt.TextElideMode.ElideMiddle, width
        )
    return option
