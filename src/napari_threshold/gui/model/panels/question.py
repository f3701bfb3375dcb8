"""The question that is open, in a box of its own under the tabs."""

from dataclasses import dataclass
from functools import partial

from ..controls import Button, Row
from ..questions import NewGate, NewStructure, OtherChannels
from ..session import Session
from .gates import new_gate_rows
from .misfit import other_channel_rows
from .ready import ready_rows
from .structures import new_structure_rows

_DESCRIPTION_LINES = 3  # of the longest, so that choosing an assay does not move its list


@dataclass(frozen=True)
class QuestionBox:
    """A line that says what is asked, and the fields. Both are empty if nothing is."""

    caption: str = ""
    rows: tuple[Row, ...] = ()
    caption_lines: int = 1


def question_box(session: Session) -> QuestionBox:
    """Return the open question, with Cancel beside its last button."""
    question = session.question
    if question is None:
        return QuestionBox()
    caption_lines = 1
    if isinstance(question, NewStructure):
        caption = "A new structure"
        rows = new_structure_rows(session, question)
    elif isinstance(question, NewGate):
        caption = f"A gate on the {session.structures.with_first_named().tab.name}"
        rows = new_gate_rows(session, question)
    elif isinstance(question, OtherChannels):
        caption = "Which channel is which in this image?"
        rows = other_channel_rows(session, question)
    else:
        caption_lines = _DESCRIPTION_LINES
        caption = question.assay.description
        rows = ready_rows(session, question)

    *fields, last = rows
    cancel = Button(
        key="cancel_question",
        title="Cancel",
        tip="Change nothing.",
        press=partial(session.ask, None),
    )
    return QuestionBox(caption, (*fields, (*last, cancel)), caption_lines)
