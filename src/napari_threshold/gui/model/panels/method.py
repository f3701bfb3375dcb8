"""The controls between the histogram and the readout."""

from dataclasses import replace
from functools import partial

from ....core.arrays import Number
from ....core.notes import ThresholdError
from ....core.units import PIXELS
from ....methods.declaration import MAX_CLASSES, METHODS, Parameter
from ..assay_draft import Basis
from ..controls import Button, Choice, Entry, Option, Row, Slider, SliderScale, options
from ..curves import Overlay
from ..editor import Draft
from ..jobs import finding
from ..numbers import format_threshold, format_value, parse_numbers, parse_value
from ..session import Session
from .sizes import Ruler, recipe_grid, size_row
from .steps import adjustments_set_aside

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
        key="method",
        title="Method",
        tip=f"How the threshold is found. {advice(session)}",
        options=_methods(session),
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
    tip = f"Return to the automatic threshold. Now: {advice(session)}"
    set_aside = adjustments_set_aside(session)
    if set_aside:
        tip += f"\nYour threshold is used as it is. Back also restores: {', '.join(set_aside)}."
    back = Button(
        key="back",
        title="Back",
        tip=tip,
        shown=session.draft.origin is not None,
        keeps_room=not method.local and session.tab.basis is Basis.THRESHOLD,
        press=partial(session.edit, Draft.automatic),
    )
    rows: list[Row] = [(_foreground(session), _classes(session)), (threshold_entry(session), back)]
    if not method.manual:  # whose only parameter is the thresholds
        rows += [_parameter_row(session, parameter) for parameter in method.parameters]
    return tuple(_needing_a_histogram(session, row) for row in rows)


def threshold_entry(session: Session) -> Entry:
    """Return the field of the thresholds, which alone follows a drag."""
    tip = "Type thresholds, with spaces between."
    if session.previewer.thresholds:
        tip += f" Exactly: {' '.join(map(str, session.previewer.thresholds))}"
    return Entry(
        key="thresholds",
        title="Threshold",
        tip=tip,
        shown=not METHODS[session.recipe.method].local,
        text=" ".join(_shown_thresholds(session)),
        enter=partial(_type_thresholds, session),
    )


def _shown_thresholds(session: Session) -> list[str]:
    """Return the thresholds with the digits that matter, or with all that the user typed."""
    thresholds = session.previewer.thresholds
    frame = session.previewer.frame
    if frame is None or frame.chart is None or METHODS[session.recipe.method].manual:
        return [format_value(threshold) for threshold in thresholds]
    return [format_threshold(threshold, frame.chart.span) for threshold in thresholds]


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
        tip="Into how many ranges of intensity the image is cut. "
        "A method that cannot make so many gives way to Otsu's.",
        options=options(counts, session.recipe.classes, choose),
    )


def _type_thresholds(session: Session, text: str) -> None:
    count = session.recipe.classes - 1
    try:
        words = parse_numbers(text, comma_separates=count > 1)
    except ThresholdError as question:
        session.complain(str(question))
        return
    numbers: list[Number] = [word for word in words if not isinstance(word, str)]
    exact = session.previewer.thresholds
    if count > 1 and len(numbers) == len(exact):  # those that were left as shown stay exact
        for index, shown in enumerate(_shown_thresholds(session)):
            if numbers[index] == float(shown):
                numbers[index] = exact[index]
    if len(numbers) == len(words) == count:
        session.set_thresholds(numbers)
    elif count == 1:
        session.complain("Type 1 number as the threshold.")
    else:
        session.complain(f"Type {count} numbers as the thresholds.")


def _parameter_row(session: Session, parameter: Parameter) -> Row:
    def with_value(draft: Draft, value: object) -> Draft:
        if value is None:
            value = parameter.default
        return draft.with_parameter(parameter.name, value)

    def change(value: object, slide: str = "") -> None:
        session.edit(lambda draft: with_value(draft, value), slide=slide)

    title = parameter.name.replace("_", " ")
    if len(title) > 1:
        title = title.capitalize()
    key = f"{session.recipe.method}.{parameter.name}"
    value = session.recipe.params[parameter.name]
    if parameter.kind == "choice":
        choices = options([(choice, choice) for choice in parameter.choices()], value, change)
        return (Choice(key=key, title=title, tip=parameter.help, options=choices),)

    entry = Entry(
        key=key,
        title=title,
        tip=parameter.help,
        text=format_value(value),
        when_empty=format_value(parameter.default) or "auto",
        enter=lambda text: session.edit(lambda draft: with_value(draft, parse_value(text))),
    )
    if parameter.kind == "sizes":
        grid = replace(recipe_grid(session), unit=PIXELS)
        ruler = Ruler(grid=grid, is_radius=parameter.name == "radius", is_whole=True)
        return size_row(session, replace(entry, unit=PIXELS), value, ruler, can_be_off=False)
    if parameter.slider is None:
        return (entry,)
    scale = SliderScale(*parameter.slider)
    slider = Slider(
        key=f"{key}.slider",
        title=title,
        tip=parameter.help,
        step=scale.step_of(value or 0),
        slide=lambda step: change(scale.value_at(step), slide=key),
        release=session.history.end_slide,
    )
    return slider, entry
