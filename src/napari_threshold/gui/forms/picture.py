"""A small picture as Qt's icon."""

from qtpy.QtCore import Qt
from qtpy.QtGui import QIcon, QImage, QPixmap

from ...core.arrays import Array


def icon_of(picture: Array, side: int) -> QIcon:
    """Return an RGB picture as an icon that fits a square of this side."""
    height, width, colours = picture.shape
    data = picture.tobytes()
    image = QImage(data, width, height, colours * width, QImage.Format.Format_RGB888)
    fitted = image.scaled(side, side, Qt.AspectRatioMode.KeepAspectRatio)
    pixmap: QPixmap = QPixmap.fromImage(fitted.copy())  # a copy, which outlives `data`
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)  # or Qt would tint it
    return icon
