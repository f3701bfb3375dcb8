"""Adding and removing gates. Their outcome is in the readout."""

from dataclasses import replace
from functools import partial
from typing import Any

from ....core.notes import ThresholdError
from ....methods.declaration import METHODS
from ....recipe.assay.assay import MAX_GATES
from ....recipe.assay.gate import Gate
from ....recipe.assay.ready import GATE_METHOD
from ..assay_draft import AssayDraft
from ..controls import Button, Choice, Entry, Row, options
from ..numbers import parse_value
from ..questions import NewGate
from ..session import Session
from ..snapshot import Snapshot

_IDENTIFIERS = ("label", "frame", "parent", "region")  # numbers that measure nothing
_SIDES = (("above the line", "bright"), ("up to the line", "dark"))
_USUAL_NAME = "positive"


def add_gate_button(session: Session) -> Button:
    """Return the button that asks for a gate on the open structure."""
    return Button(
        key="add_gate",
        title="Add a gate…",
        tip="Divide this structure's objects into positive and negative by a measurement.",
        enabled=session.source is not None and len(session.structures.gates) < MAX_GATES,
        press=partial(_ask_for_gate, session),
    )


def gate_rows(session: Session) -> list[Row]:
    """Return a button to remove each gate."""
    rows: list[Row] = []
    for name in session.structures.gates:
        remove = Button(
            key=f"remove_gate.{name}",
            title=f"Remove the gate “{name}”",
            tip="Its column leaves the tables.",
            press=partial(session.rearrange, partial(AssayDraft.without_gate, name=name)),
        )
        rows.append((remove,))
    return rows


def new_gate_rows(session: Session, question: NewGate) -> tuple[Row, ...]:
    """Return the questions on a gate that is to be added."""

    def answer(field: str, value: Any) -> None:
        session.ask(replace(question, **{field: value}))

    columns = [(column, column) for column in question.columns]
    measure = Choice(
        key="gate.measure",
        title="Measurement",
        tip="The column of this structure's table whose histogram is divided.",
        options=options(columns, question.measure, partial(answer, "measure")),
    )
    methods = [(each.label, each.name) for each in METHODS.values() if not each.local]
    method = Choice(
        key="gate.method",
        title="Method",
        tip="How the line is found.",
        options=options(methods, question.method, partial(answer, "method")),
    )
    value = Entry(
        key="gate.value",
        title="Line at",
        tip="The value of the measurement at which the line lies.",
        shown=METHODS[question.method].manual,
        text=question.value,
        enter=partial(answer, "value"),
    )
    side = Choice(
        key="gate.side",
        title="Positive are",
        tip="On which side of the line the positive objects are.",
        options=options(_SIDES, question.foreground, partial(answer, "foreground")),
    )
    name = Entry(
        key="gate.name",
        title="Name",
        tip="What the positive objects are called in tables.",
        text=question.name,
        when_empty=session.structures.free_name(_USUAL_NAME),
        enter=partial(answer, "name"),
    )
    add = Button(
        key="gate.add",
        title="Add gate",
        tip="Add it to the assay.",
        press=partial(session.rearrange, partial(_with_gate, question)),
    )
    return (measure,), (method,), (value,), (side,), (name,), (add,)


def _ask_for_gate(session: Session) -> None:
    snapshot = session.fresh_snapshot()
    if snapshot is None:
        return

    def ask(columns: tuple[str, ...]) -> None:
        if session.tab.name != snapshot.tab.name:
            return
        means = [column for column in columns if column.startswith("mean_intensity")]
        session.ask(NewGate(columns=columns, measure=means[-1], method=GATE_METHOD))

    session.start_job(partial(_columns, snapshot), ask)


def _columns(snapshot: Snapshot) -> tuple[str, ...]:
    if snapshot.is_assay:
        table = snapshot.findings().measurements(snapshot.tab.name)
    else:
        table = snapshot.source.measured_in_all(snapshot.structure()).table
    numeric = table.select_dtypes("number").columns
    return tuple(name for name in numeric if name not in _IDENTIFIERS)


def _with_gate(question: NewGate, structures: AssayDraft) -> AssayDraft:
    structures = structures.with_first_named()
    fields: dict[str, object] = {
        "structure": structures.tab.name,
        "measure": question.measure,
        "method": question.method,
        "foreground": question.foreground,
    }
    if METHODS[question.method].manual:
        value = parse_value(question.value)
        if not isinstance(value, int | float):
            raise ThresholdError("Type the number at which the line lies.")
        fields["params"] = {"values": [value]}
    name = question.name.strip() or structures.free_name(_USUAL_NAME)
    return structures.with_gate(name, Gate.of(fields))
