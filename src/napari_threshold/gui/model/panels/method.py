"""The controls between the histogram and the readout."""

from dataclasses import replace
from functools import partial

from ....core.arrays import Number
from ....methods.declaration import MAX_CLASSES, METHODS, Parameter
from ..assay_draft import Basis
from ..controls import Button, Choice, Entry, Option, Row, Slider, SliderScale, options
from ..curves import Overlay
from ..editor import Draft
from ..jobs import finding
from ..numbers import format_value, parse_numbers, parse_value
from ..session import Session

_OVERLAYS = {
    Overlay.NONE: "Histogram only",
    Overlay.CLASSES: "Fitted classes",
    Overlay.CRITERION: "Criterion",
    Overlay.COUNT: "Object count",
}
_FOREGROUNDS = (("bright", "bright"), ("dark", "dark"))


def overlay_row(session: Session) -> Row:
    """Return the list of curves."""
    is_local = METHODS[session.recipe.method].local
    on_offer = []
    for overlay, text in _OVERLAYS.items():
        if not (is_local and overlay.needs_global_method):
            on_offer.append((text, overlay))
    choice = Choice(
        key="overlay",
        title="Show",
        tip="A curve to draw over the histogram.",
        options=options(on_offer, session.previewer.overlay, session.previewer.choose_overlay),
    )
    return _needing_a_histogram(session, (choice,))


def method_row(session: Session) -> Row:
    """Return the list of methods, and Compare."""
    method = Choice(
        key="method", title="Method", tip="How the threshold is found.", options=_methods(session)
    )
    compare = Button(
        key="compare",
        title="Compare",
        tip="See the masks of all methods side by side.",
        press=partial(finding.compare, session),
    )
    return _needing_a_histogram(session, (method, compare))


def advice(session: Session) -> str:
    """Return what the method suits, or where manual thresholds came from."""
    if session.tab.basis is not Basis.THRESHOLD:
        return ""
    origin = session.draft.origin
    if origin is None:
        return METHODS[session.recipe.method].advice
    words = [METHODS[origin.recipe.method].label]
    words += [f"{threshold:g}" for threshold in origin.thresholds]
    return f"Manual (from {' '.join(words)})"


def threshold_rows(session: Session) -> tuple[Row, ...]:
    """Return the classes, the thresholds, and the method's own parameters."""
    method = METHODS[session.recipe.method]
    back = Button(
        key="back",
        title="Back",
        tip="Return to the automatic threshold.",
        shown=session.draft.origin is not None,
        press=partial(session.edit, Draft.automatic),
    )
    rows: list[Row] = [(_foreground(session), _classes(session)), (threshold_entry(session), back)]
    if not method.manual:  # whose only parameter is the thresholds
        rows += [_parameter_row(session, parameter) for parameter in method.parameters]
    return tuple(_needing_a_histogram(session, row) for row in rows)


def threshold_entry(session: Session) -> Entry:
    """Return the field of the thresholds, which alone follows a drag."""
    return Entry(
        key="thresholds",
        title="Threshold",
        tip="Type thresholds, with spaces between.",
        shown=not METHODS[session.recipe.method].local,
        text=format_value(session.previewer.thresholds),
        enter=partial(_type_thresholds, session),
    )


def _needing_a_histogram(session: Session, row: Row) -> Row:
    if session.tab.basis is not Basis.THRESHOLD:
        return tuple(replace(control, shown=False) for control in row)
    if session.source is not None:
        return row
    return tuple(replace(control, enabled=False) for control in row)


def _methods(session: Session) -> tuple[Option, ...]:
    groups: dict[str, list[tuple[str, str]]] = {}
    for method in METHODS.values():
        groups.setdefault(method.group, []).append((method.label, method.name))
    listed = []
    for group, methods in groups.items():
        listed.append(Option(text=f"— {group} —"))
        listed += options(methods, session.recipe.method, partial(choose_method, session))
    return tuple(listed)


def choose_method(session: Session, name: str) -> None:
    """Use another method. Manual starts from the thresholds in sight."""
    if not METHODS[name].manual:
        session.edit(lambda draft: draft.with_method(name))
        return
    thresholds = session.previewer.thresholds
    count = session.recipe.classes - 1
    if len(thresholds) != count:  # after a local method, or a failure
        thresholds = (0,) * count
    session.set_thresholds(thresholds)


def _foreground(session: Session) -> Choice:
    def choose(foreground: str) -> None:
        session.edit(lambda draft: draft.with_foreground(foreground))

    return Choice(
        key="foreground",
        title="Objects",
        tip="Whether the objects are brighter or darker than their background.",
        options=options(_FOREGROUNDS, session.recipe.foreground, choose),
    )


def _classes(session: Session) -> Choice:
    def choose(classes: int) -> None:
        session.edit(lambda draft: draft.with_classes(classes))

    counts = [(f"{count} classes", count) for count in range(2, MAX_CLASSES + 1)]
    return Choice(
        key="classes",
        title="Classes",
        tip="Into how many ranges of intensity the image is cut.",
        shown=METHODS[session.recipe.method].max_classes > 2,
        options=options(counts, session.recipe.classes, choose),
    )


def _type_thresholds(session: Session, text: str) -> None:
    count = session.recipe.classes - 1
    words = parse_numbers(text, comma_separates=count > 1)
    numbers: list[Number] = [word for word in words if not isinstance(word, str)]
    if len(numbers) == len(words) == count:
        session.set_thresholds(numbers)
    elif count == 1:
        session.complain("Type 1 number as the threshold.")
    else:
        session.complain(f"Type {count} numbers as the thresholds.")


def _parameter_row(session: Session, parameter: Parameter) -> Row:
    def change(value: object) -> None:
        if value is None:
            value = parameter.default
        session.edit(lambda draft: draft.with_parameter(parameter.name, value))

    key = f"{session.recipe.method}.{parameter.name}"
    value = session.recipe.params[parameter.name]
    if parameter.kind == "choice":
        choices = options([(choice, choice) for choice in parameter.choices()], value, change)
        return (Choice(key=key, title=parameter.name, tip=parameter.help, options=choices),)

    entry = Entry(
        key=key,
        title=parameter.name,
        tip=parameter.help,
        text=format_value(value),
        when_empty=format_value(parameter.default) or "auto",
        enter=lambda text: change(parse_value(text)),
    )
    if parameter.slider is None:
        return (entry,)
    scale = SliderScale(*parameter.slider)
    slider = Slider(
        key=f"{key}.slider",
        title=parameter.name,
        tip=parameter.help,
        step=scale.step_of(value or 0),
        slide=lambda step: change(scale.value_at(step)),
    )
    return slider, entry
