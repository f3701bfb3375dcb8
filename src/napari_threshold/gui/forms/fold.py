"""A section that folds away. superqt's draws its arrow in black on napari's dark theme."""

from qtpy.QtWidgets import QPushButton, QVBoxLayout, QWidget

from ..model.controls import Section
from .form import Form


class Fold(QWidget):
    """A header over a form. It starts closed, unless it `is_open`."""

    def __init__(self, section: Section, is_open: bool = False) -> None:
        super().__init__()
        self._section = section
        self.form = Form(labelled=section.labelled)
        self.form.native.setContentsMargins(12, 0, 0, 6)
        self.header = QPushButton()
        self.header.setCheckable(True)
        self.header.setChecked(is_open)
        self.header.setToolTip(section.tip)
        self.header.setStyleSheet("text-align: left; background: none; padding: 2px 0")
        self.header.toggled.connect(self._draw_header)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self.header)
        layout.addWidget(self.form.native)

    def draw(self, section: Section) -> None:
        """Show the section's rows, and on its header whether anything in it is on."""
        self._section = section
        self.form.draw(section.rows)
        self.setHidden(not section.shown)
        self._draw_header()

    def _draw_header(self) -> None:
        is_open = self.header.isChecked()
        arrow = "▾" if is_open else "▸"
        text = f"{arrow} {self._section.title}"
        if self._section.in_use:
            text += "  (on)"
        self.header.setText(text)
        self.form.native.setHidden(not is_open)
