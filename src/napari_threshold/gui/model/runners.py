"""How the model has work done."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol, TypeVar

from ...core.notes import ThresholdError

T = TypeVar("T")


class Runner(Protocol):
    """Runs one piece of work at a time, and hands over its results on the caller's thread."""

    @property
    def busy(self) -> bool:
        """Whether any work is running or waiting."""

    def start(
        self,
        work: Callable[[], Iterator[T]],
        deliver: Callable[[T], None],
        fail: Callable[[str], None],
    ) -> None:
        """Replace the work in hand. `deliver` gets each result, and `fail` the cause of failure."""

    def cancel(self) -> None:
        """Stop the work in hand, and drop its results."""


@dataclass(frozen=True, kw_only=True)
class Runners:
    """A runner for each kind of work, so that none cancels another."""

    preview: Runner
    review: Runner
    curve: Runner
    comparison: Runner
    job: Runner  # what a button started

    def __iter__(self) -> Iterator[Runner]:
        return iter((self.preview, self.review, self.curve, self.comparison, self.job))


def problem_in(error: Exception) -> str | None:
    """Return what to tell the user of an error, or None if it is a fault of the program."""
    if isinstance(error, MemoryError):
        return "There is not enough memory. Crop the image, or open it as OME-Zarr."
    if isinstance(error, ThresholdError | OSError):
        return str(error)
    return None


class ImmediateRunner:
    """A `Runner` for scripts, which have no event loop: the work is done before `start` returns."""

    busy = False

    def start(
        self,
        work: Callable[[], Iterator[T]],
        deliver: Callable[[T], None],
        fail: Callable[[str], None],
    ) -> None:
        """Do the work. `deliver` gets each result, and `fail` the cause of failure."""
        try:
            for result in work():
                deliver(result)
        except Exception as error:
            problem = problem_in(error)
            if problem is None:
                raise
            fail(problem)

    def cancel(self) -> None:
        """Do nothing, as no work is ever in hand."""
