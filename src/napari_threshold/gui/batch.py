"""The Batch dock: run a recipe over a folder."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from magicgui.widgets import FileEdit
from qtpy.QtCore import QEvent, QUrl
from qtpy.QtGui import QDesktopServices
from qtpy.QtWidgets import QVBoxLayout, QWidget

from ..batches.run import batch, outcome
from ..pipeline.recipes.recipe import Recipe
from .dock import ThresholdDock
from .panels.controls import Menu, button, check, fill, form, label, line_up, reveal, say
from .panels.readout import ProgressRow
from .worker import Worker

if TYPE_CHECKING:
    import napari


def _path(text: str, tip: str, mode: Any, kinds: str | None = None) -> FileEdit:
    widget = FileEdit(mode=mode, label=text, tooltip=tip, filter=kinds)
    widget.choose_btn.text, widget.choose_btn.tooltip, widget.line_edit.tooltip = "…", "Browse", tip
    return widget


class BatchDock(QWidget):
    """The form of ``napari-threshold run``."""

    def __init__(self, napari_viewer: "napari.Viewer") -> None:
        super().__init__()
        self._viewer, self._out = napari_viewer, Path()
        self.inputs = _path("Images", "A folder, a file, or a pattern such as plate/*.tif.", "d")
        self.out = _path("Results", "The folder for labels, tables and the report.", "d")
        self.file = _path("File", "A saved recipe.", "r", "Recipes (*.yaml *.yml)")
        self.recipe = Menu("Recipe", "Where the settings come from.", self._choose)
        self.pooled = check(
            "One threshold for all images",
            "Pool their histograms, so that conditions stay comparable.",
            bool,
        )
        self.overwrite = check(
            "Replace other results", "Delete results in that folder that another recipe made.", bool
        )
        self.start = button("Run", "Start, or go on where an earlier run stopped.", self._run)
        self.report = button(
            "Open report", "Show outlines and histograms in a browser.", self._show
        )
        self.status, self.worker = label(), Worker(self)
        self.progress = ProgressRow(self._cancel, self.worker)
        self.worker.failed.connect(self.status.setText)
        self.worker.idle.connect(self._idle)
        self._form = form(
            self.inputs, self.out, self.recipe, self.file, self.pooled, self.overwrite
        )
        self._buttons = form(self.start, self.report, row=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(
            fill(
                QVBoxLayout(),
                self._form,
                self._buttons,
                self.progress.widget,
                self.status,
                margin=6,
            )
        )
        layout.addStretch()
        self._choose("dock" if self._dock() else "auto")
        self.report.enabled = False
        line_up(self._form)

    def event(self, event: Any) -> bool:
        """Stop when the dock is closed. What is done stays, and a new run resumes."""
        if event.type() == QEvent.Type.ParentChange and not self.parent():
            self.worker.cancel()
        return super().event(event)

    def _dock(self) -> ThresholdDock | None:
        docks = self._viewer.window.dock_widgets.values()
        return next((dock for dock in docks if isinstance(dock, ThresholdDock)), None)

    def _choose(self, origin: str) -> None:
        self._origin = origin
        options = [("as in the Threshold dock", "dock"), ("Auto", "auto"), ("from a file", "file")]
        self.recipe.offer(options, origin)
        reveal(self.file, origin == "file")

    def _run(self) -> None:
        # A path pasted from a file manager may come in quotes.
        inputs, out, file = (
            w.line_edit.value.strip().strip('"') for w in (self.inputs, self.out, self.file)
        )
        dock, origin = self._dock(), self._origin
        if not inputs or not out or (origin == "file" and not file):
            say(self.status, "Fill in every path first.")
            return
        if origin == "dock" and (dock is None or dock.session.regions is not None):
            say(
                self.status,
                "Open the Threshold dock, on the whole image: a batch has no regions.",
            )
            return
        recipe = dock.session.recipe if dock and origin == "dock" else None
        options: dict[str, Any] = {"pooled": self.pooled.value, "overwrite": self.overwrite.value}

        def work() -> Iterator[str]:
            chosen = Recipe.load(file) if origin == "file" else recipe
            yield outcome(batch(inputs, out, chosen, **options))

        self._out = Path(out).expanduser()
        self.start.enabled = self.report.enabled = self.overwrite.value = False
        say(self.status, "Running…")
        self.worker.start(work, self.status.setText)

    def _cancel(self) -> None:
        self.worker.cancel()
        say(self.status, "Stopped. Run again to go on from here.")

    def _idle(self) -> None:
        self.start.enabled, self.report.enabled = True, (self._out / "report.html").is_file()

    def _show(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str((self._out / "report.html").absolute())))
