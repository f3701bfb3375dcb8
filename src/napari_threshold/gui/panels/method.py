"""The method, its parameters, and the thresholds to type."""

from collections.abc import Callable
from functools import partial
from typing import Any

from qtpy.QtGui import QStandardItem, QStandardItemModel
from qtpy.QtWidgets import QComboBox, QHBoxLayout, QVBoxLayout

from ...methods.declaration import MAX_CLASSES, METHODS, Parameter
from ...pipeline.auto.suggest import suggest_for
from ..session import Session
from .controls import (
    Menu,
    Numbers,
    Sliding,
    button,
    fill,
    form,
    label,
    line_up,
    narrow,
    reveal,
    say,
)


class MethodPanel:
    """The controls between the histogram and the readout."""

    def __init__(self, session: Session, compare: Callable[[], None]) -> None:
        self._session = session
        self.auto = button("Auto", "Choose every setting from the image alone.", self._auto)
        self.compare = button("Compare", "See the masks of all methods side by side.", compare)
        self.method = _method_list()
        self.method.currentIndexChanged.connect(self._choose)
        self.advice = label()
        self.foreground = Menu(
            "Objects",
            "Whether the objects are brighter or darker than their background.",
            lambda value: session.change(foreground=value),
        )
        self.classes = Menu(
            "Classes",
            "Into how many ranges of intensity the image is cut.",
            lambda value: session.change(classes=value),
        )
        self.values = Numbers("Threshold", "Type thresholds, with spaces between.", self._type)
        self.back = button("Back", "Return to the automatic threshold.", self._back)
        self._kinds = form(self.foreground, self.classes, row=True)
        self._typed = form(self.values, self.back, row=True)
        self._kinds.label, self._typed.label = "Objects", "Threshold"
        self.form = form(self._kinds, self._typed)
        self.parameters: dict[str, Any] = {}
        self._built_for = ""
        top = fill(QHBoxLayout(), self.auto, self.method, self.compare)
        self.widget = fill(QVBoxLayout(), top, self.advice, self.form)

    def update(self) -> None:
        """Show the session's state."""
        session, recipe = self._session, self._session.recipe
        method, origin = METHODS[recipe.method], session.editor.origin
        self.method.blockSignals(True)
        self.method.setCurrentIndex(self.method.findData(method.name))
        self.method.blockSignals(False)
        advice = method.advice
        if origin:
            was = " ".join(f"{t:g}" for t in origin[1])
            advice = f"Manual (from {METHODS[origin[0].method].label} {was})"
        say(self.advice, advice)
        self.foreground.offer([("bright", "bright"), ("dark", "dark")], recipe.foreground)
        self.classes.offer([(f"{n} classes", n) for n in range(2, MAX_CLASSES + 1)], recipe.classes)
        reveal(self.classes, method.max_classes > 2)
        reveal(self._typed, not method.local)
        reveal(self.back, origin)
        self.values.many = recipe.classes > 2
        self.values.display(
            (session.glance.view.verdict.thresholds or None) if session.glance else None
        )
        if self._built_for != method.name:
            self._build(method.name)
        for parameter in method.parameters if method.name != "manual" else ():
            widget, value = self.parameters[parameter.name], recipe.params[parameter.name]
            if parameter.kind == "choice":
                widget.offer([(choice, choice) for choice in parameter.choices()], value)
            else:
                widget.display(value)
        line_up(self.form)

    def _build(self, name: str) -> None:
        for widget in self.parameters.values():
            self.form.remove(widget)
            widget.native.deleteLater()
        declared = METHODS[name].parameters if name != "manual" else ()
        self.parameters, self._built_for = {p.name: self._control(p) for p in declared}, name
        self.form.extend(self.parameters.values())

    def _control(self, parameter: Parameter) -> Any:
        action = partial(self._set, parameter.name)
        if parameter.kind == "choice":
            return Menu(parameter.name, parameter.help, action)
        field = Numbers(
            parameter.name, parameter.help, action, "auto" * (parameter.default is None)
        )
        return Sliding(field, parameter.slider, action) if parameter.slider else field

    def _set(self, name: str, value: Any) -> None:
        if name in self._session.recipe.params:  # a field also reports as it is taken away
            self._session.change(params={**self._session.recipe.params, name: value})

    def _choose(self) -> None:
        session, name = self._session, self.method.currentData()
        if name == "manual":
            cuts = session.glance.view.verdict.thresholds if session.glance else ()
            count = session.recipe.classes - 1
            session.set_thresholds(cuts if len(cuts) == count else (0,) * count)
        elif name:
            session.change(method=name)

    def _type(self, values: Any) -> None:
        cuts = values if isinstance(values, tuple) else (values,)
        count = self._session.recipe.classes - 1
        if len(cuts) == count and all(isinstance(cut, int | float) for cut in cuts):
            self._session.set_thresholds(cuts)
        else:
            self._session.complain(f"Type {count} number{'s' * (count > 1)} as the threshold.")

    def _back(self) -> None:
        self._session.edit(self._session.editor.go_back)

    def _auto(self) -> None:
        session, picked = self._session, self._session.editor.picked_channel

        def suggest(source: Any, recipe: Any) -> Any:
            found = suggest_for([source.stages.stack], picked)
            return found.replace(scope=recipe.scope, region={k: v for k, v in recipe.region if v})

        session.run(suggest, partial(session.edit, session.editor.load))


def _method_list() -> QComboBox:
    box = QComboBox()
    model = QStandardItemModel(box)
    box.setModel(model)
    for group in dict.fromkeys(method.group for method in METHODS.values()):
        heading = QStandardItem(f"— {group} —")
        heading.setEnabled(False)
        model.appendRow(heading)
        for method in METHODS.values():
            if method.group == group:
                box.addItem(method.label, method.name)
    box.setToolTip("How the threshold is found.")
    box.setMaxVisibleItems(28)
    narrow(box)
    return box
