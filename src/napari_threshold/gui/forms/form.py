"""Rows of controls, whose widgets are made when they first appear."""

from collections.abc import Sequence

from magicgui.widgets import Container, Widget
from qtpy.QtWidgets import QLabel, QLineEdit, QWidget

from ..model.controls import Button, Row, Switch
from .field import AnyField
from .fields import field_for
from .layout import SPACING
from .number_fields import EntryField, SliderAndEntry, SliderField

_LABEL_PADDING = 10  # screen pixels that napari's style adds to a label's text


class _RowWidget:
    """The fields of one row, side by side."""

    def __init__(self, row: Row) -> None:
        self.fields = [field_for(control) for control in row]
        self.widget: Widget = self.fields[0].widget
        if len(row) > 1:
            widgets = [field.widget for field in self.fields]
            self.widget = _tight(Container(widgets=widgets, layout="horizontal", labels=False))
        self._pair: SliderAndEntry | None = None
        first = self.fields[0]
        last = self.fields[-1]
        if isinstance(first, SliderField) and isinstance(last, EntryField):
            self._pair = SliderAndEntry(first, last)

    def retire(self) -> None:
        for field in self.fields:
            field.retire()
        if self._pair is not None:
            self._pair.retire()

    def draw(self, row: Row) -> None:
        for field, control in zip(self.fields, row, strict=True):
            field.draw(control)
            _reveal(field.widget, control.shown)
        _reveal(self.widget, any(control.shown for control in row))
        has_own_text = isinstance(row[0], Button | Switch)
        if not has_own_text and self.widget.label != row[0].title:
            self.widget.label = row[0].title


class Form:
    """A column of rows. If it is `labelled`, each has the title of its first control before it.

    One that `hides_when_empty` leaves no gap in its layout while it shows nothing.
    """

    def __init__(self, labelled: bool = True, hides_when_empty: bool = False) -> None:
        self._hides_when_empty = hides_when_empty
        self._container = _tight(Container(labels=labelled))
        self._rows: dict[tuple[str, ...], _RowWidget] = {}

    @property
    def native(self) -> QWidget:
        """The Qt widget."""
        widget: QWidget = self._container.native
        return widget

    @property
    def fields(self) -> dict[str, AnyField]:
        """Every field, by the key of its control."""
        return {field.control.key: field for row in self._rows.values() for field in row.fields}

    def draw(self, rows: Sequence[Row]) -> None:
        """Show these rows, and take away all others."""
        wanted = {tuple(control.key for control in row): row for row in rows if row}
        for key in self._rows.keys() - wanted.keys():
            self._remove(self._rows.pop(key))
        for index, (key, row) in enumerate(wanted.items()):
            if key not in self._rows:
                self._rows[key] = _RowWidget(row)
                self._container.insert(index, self._rows[key].widget)
            self._rows[key].draw(row)
        line_up(self)
        is_empty = not any(control.shown for row in rows for control in row)
        if self._hides_when_empty:
            self.native.setHidden(is_empty)

    def _remove(self, row: _RowWidget) -> None:
        row.retire()
        self._container.remove(row.widget)
        row.widget.native.deleteLater()


def line_up(*forms: Form) -> None:
    """Give the labels of these forms one width, which magicgui does only as rows are added."""
    found = [label for form in forms for label in form.native.findChildren(QLabel)]
    labels = [
        label for label in found if label.text() and not isinstance(label.parent(), QLineEdit)
    ]
    widths = [label.fontMetrics().horizontalAdvance(label.text()) for label in labels]
    for label in labels:
        label.setMinimumWidth(max(widths) + _LABEL_PADDING)


def _tight(container: Container[Widget]) -> Container[Widget]:
    container.margins = (0, 0, 0, 0)
    container.native.layout().setSpacing(SPACING)
    return container


def _reveal(widget: Widget, shown: bool) -> None:
    """Show or hide a widget with its label."""
    if widget.native.isHidden() == shown:
        widget.visible = shown
