"""What there is to say and to choose about the layers that the result is made from."""

from ..controls import Notice, Row
from ..session import Session


def layer_notices(session: Session) -> tuple[Notice, ...]:
    """Return a line if what is in sight is not what is thresholded."""
    return ()


def shapes_row(session: Session) -> Row:
    """Return the choice of whether a shape holds on its own slice or on all."""
    return ()
