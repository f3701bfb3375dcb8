"""One callback that hears the progress of every stage, and cancels by raising."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
Listener = Callable[[int, int], None]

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
    if listener := _listener.get():
        listener(done, total)


def within(done: int, total: int) -> AbstractContextManager[None]:
    """Report all work in this block as step `done` of `total`. It can still be cancelled."""
    outer = _listener.get()
    return reporting(outer and (lambda *_: outer(done, total)))


def steps(items: Sequence[T]) -> Iterator[T]:
    """Yield `items`, reporting before each."""
    for done, item in enumerate(items):
        report(done, len(items))
        yield item
