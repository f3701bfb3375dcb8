"""One callback that hears the progress of every stage, and cancels by raising."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
Listener = Callable[[int, int], None]  # takes the steps done, and the steps in all

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


class Cancelled(Exception):
    """Raised by a listener to stop the work that it is hearing."""


@contextmanager
def reporting(listener: Listener | None) -> Iterator[None]:
    """Send ``(done, total)`` of the work in this block, on this thread, to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(done: int, total: int) -> None:
    """Tell the listener, if any, how far the current step is."""
    listener = _listener.get()
    if listener is not None:
        listener(done, total)


def within(done: int, total: int) -> AbstractContextManager[None]:
    """Report all work in this block as step `done` of `total`. It can still be cancelled."""
    outer = _listener.get()
    if outer is None:
        return reporting(None)

    def report_outer_step(inner_done: int, inner_total: int) -> None:
        outer(done, total)

    return reporting(report_outer_step)


def with_progress(items: Sequence[T]) -> Iterator[T]:
    """Yield `items`, reporting before each."""
    for done, item in enumerate(items):
        report(done, len(items))
        yield item
