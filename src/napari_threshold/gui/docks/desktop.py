"""Qt's dialogs and napari's window, as the model's `Desktop`. Each method is documented there."""

# ruff: noqa: D102

from pathlib import Path

import napari
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QApplication, QFileDialog, QMessageBox, QWidget


class QtDesktop:
    """Opens dialogs over `parent`, and docks in the viewer's window."""

    def __init__(self, viewer: napari.Viewer, parent: QWidget) -> None:
        self._viewer = viewer
        self._parent = parent

    def ask_to_open(self, title: str, kinds: str = "") -> Path | None:
        name, _ = QFileDialog.getOpenFileName(self._parent, title, "", kinds)
        return _path(name)

    def ask_to_save(self, title: str, name: str, kinds: str) -> Path | None:
        name, _ = QFileDialog.getSaveFileName(self._parent, title, name, kinds)
        return _path(name)

    def ask_for_folder(self, title: str, name: str) -> Path | None:
        chosen, _ = QFileDialog.getSaveFileName(
            self._parent, title, name, options=QFileDialog.Option.DontConfirmOverwrite
        )
        return _path(chosen)

    def confirm(self, question: str, yes: str) -> bool:
        box = QMessageBox(self._parent)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(question)
        agree = box.addButton(yes, QMessageBox.ButtonRole.DestructiveRole)
        box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
        box.exec()
        return box.clickedButton() is agree

    def copy(self, text: str) -> None:
        clipboard = QApplication.clipboard()
        if clipboard is not None:
            clipboard.setText(text)

    def tell(self, text: str) -> None:
        self._viewer.status = text

    def open_results_dock(self) -> None:
        self._open_dock("Results", tabify=False)  # it places itself below the picture

    def open_batch_dock(self) -> None:
        self._open_dock("Batch", tabify=True)

    def _open_dock(self, name: str, tabify: bool) -> None:
        frame, _ = self._viewer.window.add_plugin_dock_widget(
            "napari-threshold", name, tabify=tabify
        )
        frame.show()
        frame.raise_()


def _path(name: str) -> Path | None:
    if not name:  # the dialog was cancelled
        return None
    return Path(name)
