"""What the Threshold dock says of corrections."""

from functools import partial

from ....objects.correction import Correction
from ..controls import Button, Notice
from ..session import Session

_KEPT = (
    "Objects that you deleted, added or changed stay as you left them when a setting changes. "
    "The readout, new layers and exports all include them."
)
_LEFT_OUT = "They are still in the layer that you corrected, but nothing here includes them."


def correction_notices(session: Session) -> tuple[Notice, ...]:
    """Return a line if the open structure has been corrected."""
    if session.source is None:
        return ()
    correction = session.results.offered(session.source, session.tab)
    if correction is None:
        return ()
    is_left_out = session.results.is_left_out(correction)
    line = "Your corrections are included."
    detail = _KEPT
    title = "Leave out"
    if is_left_out:
        line = "Your corrections are left out."
        detail = _LEFT_OUT
        title = "Include"
    remedy = Button(
        key="remedy.corrections",
        title=title,
        tip="The corrected layer stays as it is, either way.",
        press=partial(_leave_out, session, correction, not is_left_out),
    )
    return (Notice(key="corrections", line=line, detail=detail, remedy=remedy, is_plain=True),)


def _leave_out(session: Session, correction: Correction, left_out: bool) -> None:
    session.results.leave_out(correction, left_out)
    session.follow_results()
