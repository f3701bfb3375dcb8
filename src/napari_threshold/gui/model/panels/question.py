"""The question that is open, in a box of its own under the tabs."""

from dataclasses import dataclass
from functools import partial

from ..controls import Button, Row
from ..questions import NewGate, NewStructure
from ..session import Session
from .gates import new_gate_rows
from .ready import ready_rows
from .structures import new_structure_rows


@dataclass(frozen=True)
class QuestionBox:
    """A line that says what is asked, and the fields. Both are empty if nothing is."""

    caption: str = ""
    rows: tuple[Row, ...] = ()


def question_box(session: Session) -> QuestionBox:
    """Return the open question, with Cancel beside its last button."""
    question = session.question
    if question is None:
        return QuestionBox()
    if isinstance(question, NewStructure):
        caption = "A new structure"
        rows = new_structure_rows(session, question)
    elif isinstance(question, NewGate):
        caption = f"A gate on the {session.structures.with_first_named().tab.name}"
        rows = new_gate_rows(session, question)
    else:
        caption = question.assay.description
        rows = ready_rows(session, question)

    *fields, last = rows
    cancel = Button(
        key="cancel_question", title="Cancel", tip="Add nothing.", press=partial(session.ask, None)
    )
    return QuestionBox(caption, (*fields, (*last, cancel)))
