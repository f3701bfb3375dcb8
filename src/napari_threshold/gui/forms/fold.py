"""A section that folds away. superqt's draws its arrow in black on napari's dark theme."""

from qtpy.QtCore import Qt
from qtpy.QtWidgets import QHBoxLayout, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from ..model.controls import Section
from .form import Form
from .text import Lines, as_tip

_HEADER_HEIGHT = 18  # screen pixels


class Fold(QWidget):
    """A header that says what is on, over a form. It starts closed."""

    def __init__(self, section: Section) -> None:
        super().__init__()
        self._section = section
        self.form = Form(labelled=section.labelled)
        self.form.native.setContentsMargins(12, 0, 0, 6)
        self.caption = Lines()
        self.caption.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.header = QPushButton()
        self.header.setCheckable(True)
        self.header.setFixedHeight(_HEADER_HEIGHT)
        self.header.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.header.setStyleSheet("background: none")
        self.header.setCursor(Qt.CursorShape.PointingHandCursor)
        self.header.toggled.connect(self._draw_header)
        inside = QHBoxLayout(self.header)
        inside.setContentsMargins(0, 0, 0, 0)
        inside.addWidget(self.caption)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self.header)
        layout.addWidget(self.form.native)

    def draw(self, section: Section) -> None:
        """Show the section's rows, and on its header what is on in them."""
        self._section = section
        self.form.draw(section.rows)
        self.setHidden(not section.shown)
        self._draw_header()

    def _draw_header(self) -> None:
        is_open = self.header.isChecked()
        arrow = "▸"
        if is_open:
            arrow = "▾"
        text = self._section.title
        if self._section.summary:
            text += f": {self._section.summary}"
        self.caption.say(f"{arrow} {text}")
        self.header.setAccessibleName(text)
        self.header.setToolTip(as_tip(f"{text}\n{self._section.tip}"))
        self.form.native.setHidden(not is_open)
