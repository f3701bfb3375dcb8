"""Qt's dialogs and napari's window, as the model's `Desktop`. Each method is documented there."""

# ruff: noqa: D102

from collections.abc import Iterator
from itertools import count
from pathlib import Path

import napari
from qtpy.QtCore import Qt, QUrl
from qtpy.QtGui import QDesktopServices
from qtpy.QtWidgets import QApplication, QFileDialog, QMessageBox, QPushButton, QWidget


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
        if Path(name).is_dir():  # the dialog would enter it, and could not choose it
            question = f"Save again in “{Path(name).name}”?"
            answer = self.ask(question, "Save", "Another folder…", "Cancel", default="Save")
            if answer == "Save":
                return Path(name)
            if answer == "Cancel":
                return None
            name = next(each for each in _numbered(name) if not Path(each).exists())
        chosen, _ = QFileDialog.getSaveFileName(
            self._parent, title, name, options=QFileDialog.Option.DontConfirmOverwrite
        )
        return _path(chosen)

    def confirm(self, question: str, yes: str, no: str = "Cancel") -> bool:
        return self.ask(question, yes, no, default=no) == yes

    def ask(self, question: str, *answers: str, default: str) -> str:
        box = QMessageBox(self._parent)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(question)
        buttons = {each: QPushButton(each) for each in answers}
        for button in buttons.values():
            box.addButton(button, QMessageBox.ButtonRole.ActionRole)
        box.setDefaultButton(buttons[default])
        box.setEscapeButton(buttons[answers[-1]])
        box.exec()
        pressed = (each for each, button in buttons.items() if button is box.clickedButton())
        return next(pressed, answers[-1])

    def copy(self, text: str) -> None:
        clipboard = QApplication.clipboard()
        if clipboard is not None:
            clipboard.setText(text)

    def tell(self, text: str) -> None:
        self._viewer.status = text

    def open_in_browser(self, path: Path) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))

    def open_threshold_dock(self, tabify: bool = False) -> None:
        self._open_dock("Threshold", tabify)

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


def _numbered(name: str) -> Iterator[str]:
    return (f"{name} {number}" for number in count(2))


def _path(name: str) -> Path | None:
    if not name:  # the dialog was cancelled
        return None
    return Path(name)
