"""Save a result as a results folder."""

from collections.abc import Callable

from ..desktop import Desktop
from ..snapshot import Snapshot


def ask_and_prepare_save(snapshot: Snapshot, desktop: Desktop) -> Callable[[], str] | None:
    """Ask where, and return the work that saves and then says so; None if the user declines."""
    return None
