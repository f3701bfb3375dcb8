"""Undo, redo and reset, and what has carried over from another image."""

from ..controls import Notice, Row
from ..session import Session


def history_row(session: Session) -> Row:
    """Return the buttons that take settings back."""
    return ()


def carry_over_notices(session: Session) -> tuple[Notice, ...]:
    """Return a line if the settings were made for another image."""
    return ()
