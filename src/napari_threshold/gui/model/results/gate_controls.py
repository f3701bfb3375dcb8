"""The controls around the histogram: its column, and the gate on that."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ....core.notes import ThresholdError
from ....engine.assay.gates import GateLine
from ....methods.declaration import METHODS
from ....recipe.assay.ready import GATE_METHOD
from ..controls import Button, Choice, Entry, Option, options
from ..numbers import format_value, parse_value
from .browser import Browser
from .gating import MANUAL, Gating

_DIGITS = 5
_SIDES = ((">", "bright"), ("≤", "dark"))
_FIRST_METHODS = {GATE_METHOD: "automatic", MANUAL: "by hand"}


class GateControls(NamedTuple):
    """The column with a button to add or remove its gate, and that gate's settings."""

    column: Choice
    toggle: Button
    name: Entry
    side: Choice
    value: Entry
    method: Choice


def gate_controls(browser: Browser) -> GateControls:
    """Return the controls. Those of a gate stay in place, disabled, while there is none."""
    gating = browser.gating
    line = None
    if gating is not None:
        line = gating.line

    name = ""
    value = ""
    side = "bright"
    method = GATE_METHOD
    if gating is not None and line is not None:
        name = gating.name or ""
        side = line.gate.foreground
        method = line.gate.method
        value = _position_of(line)
    return GateControls(
        column=Choice(
            key="column",
            title="Column",
            tip="The measurement whose histogram is shown. Click a bar to select its objects.",
            enabled=gating is not None,
            options=_column_options(browser),
        ),
        toggle=_toggle(browser),
        name=Entry(
            key="gate.name",
            title="Name",
            tip="What the positive objects are called. The table has a column of this name.",
            enabled=line is not None,
            text=name,
            when_empty="name",
            enter=partial(_change, browser, Gating.rename),
        ),
        side=Choice(
            key="gate.side",
            title="Positive are",
            tip="Whether the positive objects are above the line, or up to it.",
            enabled=line is not None,
            options=options(_SIDES, side, partial(_change, browser, Gating.choose_side)),
        ),
        value=Entry(
            key="gate.value",
            title="Line at",
            tip="Where the line lies. Drag it, or type a number.",
            enabled=line is not None,
            text=value,
            when_empty="line",
            enter=partial(_change, browser, _type_line),
        ),
        method=Choice(
            key="gate.method",
            title="Method",
            tip=f"How the line is found. “automatic” is {METHODS[GATE_METHOD].label}.",
            enabled=line is not None,
            options=options(_methods(), method, partial(_change, browser, Gating.choose_method)),
        ),
    )


def _position_of(line: GateLine) -> str:
    """Return a line's value as it was given, or else with no more digits than fit its field."""
    if math.isnan(line.threshold):
        return ""
    if line.gate.config.manual:
        return format_value(line.threshold)
    return format_value(float(f"{line.threshold:.{_DIGITS}g}"))


def _change(browser: Browser, change: Callable[..., None], *values: str | None) -> None:
    if browser.gating is not None:
        with browser.attempt():
            change(browser.gating, *values)


def _column_options(browser: Browser) -> tuple[Option, ...]:
    """Return an option for each measurement, or for each of its gates if it has several."""
    gating = browser.gating
    if gating is None or browser.sheet is None:
        return ()
    found = []
    for column in browser.sheet.table.columns:
        if not column.is_measurement:
            continue
        gates = gating.gates_on(column.name)
        texts = {next(iter(gates), None): column.caption}
        if len(gates) > 1:
            texts = {gate: f"{column.caption} · {gate}" for gate in gates}
        for gate, text in texts.items():
            is_shown = column.name == gating.column.name and gate == gating.name
            show = partial(_change, browser, Gating.show, column.name, gate)
            found.append(Option(text=text, chosen=is_shown, choose=show))
    return tuple(found)


def _toggle(browser: Browser) -> Button:
    gating = browser.gating
    if gating is not None and gating.line is not None:
        return Button(
            key="gate.toggle",
            title="Remove gate",
            tip="Its column leaves the table.",
            press=partial(_change, browser, Gating.remove),
        )
    return Button(
        key="gate.toggle",
        title="Add gate",
        tip="Divide the objects into positive and negative by this measurement.",
        enabled=gating is not None and gating.chart is not None,
        press=partial(_change, browser, Gating.add),
    )


def _methods() -> list[tuple[str, str]]:
    methods = [(text, name) for name, text in _FIRST_METHODS.items()]
    for method in METHODS.values():
        if not method.local and method.name not in _FIRST_METHODS:
            methods.append((method.label, method.name))
    return methods


def _type_line(gating: Gating, text: str) -> None:
    value = parse_value(text)
    if not isinstance(value, int | float) or not math.isfinite(value):
        raise ThresholdError("Type the number at which the line lies.")
    gating.place(value)
