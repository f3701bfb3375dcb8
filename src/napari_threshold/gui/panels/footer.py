"""The buttons that create layers, and the menu that takes results and recipes elsewhere."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from qtpy.QtWidgets import QApplication, QFileDialog, QHBoxLayout, QMenu

from ...io.tables import records, write_csv
from ...pipeline.recipes.recipe import Recipe
from ...pipeline.recipes.wording import methods_text
from ..results import contents, result_layer
from ..script import script_for
from ..session import Session
from ..source import Source
from .controls import button, fill

_YAML = "Recipes (*.yaml *.yml)"


class Footer:
    """The bottom row of the dock."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.mask = button(
            "Create mask",
            "Add the mask, or the class map, as a new layer.",
            partial(self._create, "mask"),
        )
        self.labels = button(
            "Create labels",
            "Add the objects, with their measurements, as a new layer.",
            partial(self._create, "labels"),
        )
        self.more = button("More", "Tables, recipes, code and batches.", lambda: None)
        self.widget = fill(QHBoxLayout(), self.mask, self.labels, self.more)
        self.menu = QMenu(self.widget)
        self.more.native.setMenu(self.menu)
        self.actions: dict[str, Any] = {}
        groups: list[dict[str, Callable[[], object]]] = [
            {
                "Show table of objects": self._table,
                "Export objects as CSV…": partial(self._export, "objects"),
                "Export summary as CSV…": partial(self._export, "summary"),
            },
            {"Save recipe…": self._save, "Load recipe…": self._load},
            {"Copy as Python": self._python, "Copy methods text": self._methods},
            {"Run on a folder…": partial(self._open, "napari-threshold", "Batch")},
        ]
        for group in groups:
            self.menu.addSeparator()
            for text, action in group.items():
                self.actions[text] = self.menu.addAction(text)
                self.actions[text].triggered.connect(lambda *_, run=action: run())

    def update(self) -> None:
        """Show the session's state."""
        ready = self._session.source is not None
        self.mask.enabled = self.labels.enabled = ready
        for text, action in self.actions.items():
            action.setEnabled(ready or not text.startswith(("Show", "Export", "Copy as")))

    def _create(self, output: str, then: Callable[[], None] = lambda: None) -> None:
        session = self._session

        def add(made: tuple[Any, ...]) -> None:
            session.viewer.add_layer(result_layer(*made))
            session.preview.set_visible(
                False
            )  # it would tint the result; any change brings it back
            then()

        def make(source: Source, recipe: Recipe) -> tuple[Any, ...]:
            return source, output, *contents(source.stages.run(recipe), output)

        session.run(make, add)

    def _open(self, plugin: str, name: str) -> None:
        window = self._session.viewer.window
        frame, _ = window.add_plugin_dock_widget(plugin, name, tabify=True)
        frame.show()
        frame.raise_()

    def _table(self) -> None:
        show = partial(self._open, "napari", "Features table widget")
        active = self._session.viewer.layers.selection.active
        made_here = active is not None and active.metadata.get("recipe") == self._session.recipe
        if made_here and "label" in getattr(active, "features", ()):
            show()
        else:
            self._create("labels", show)

    def _ask(self, title: str, name: str, kinds: str) -> Path | None:
        chosen = QFileDialog.getSaveFileName(self.widget, title, name, kinds)[0]
        return Path(chosen) if chosen else None

    def _export(self, name: str) -> None:
        if path := self._ask(f"Export {name}", f"{name}.csv", "Tables (*.csv)"):

            def export(source: Source, recipe: Recipe) -> None:
                table = getattr(source.stages.run(recipe), name)
                write_csv(path, list(table.columns), records(table))

            self._session.run(export, lambda _: self._tell(f"Saved {path.name}"))

    def _save(self) -> None:
        if path := self._ask("Save recipe", "recipe.yaml", _YAML):
            self._session.edit(self._session.recipe.save, path)

    def _load(self) -> None:
        if path := QFileDialog.getOpenFileName(self.widget, "Load recipe", "", _YAML)[0]:
            self._session.edit(lambda: self._session.editor.load(Recipe.load(path)))

    def _python(self) -> None:
        if source := self._session.source:
            self._copy(script_for(source, self._session.recipe))

    def _methods(self) -> None:
        self._copy(methods_text(self._session.recipe))

    def _copy(self, text: str) -> None:
        if clipboard := QApplication.clipboard():
            clipboard.setText(text)
            self._tell("Copied to the clipboard")

    def _tell(self, text: str) -> None:
        self._session.viewer.status = text
