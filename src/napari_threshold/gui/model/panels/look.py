"""How the preview is drawn."""

from ..controls import Row
from ..session import Session


def look_row(session: Session) -> Row:
    """Return the choice of outline or fill, and the switch for the prepared image."""
    return ()
