"""Run work off the GUI thread, keeping only the newest."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import TypeVar

from qtpy.compat import isalive
from qtpy.QtCore import QCoreApplication, QObject, QTimer

from ..core.progress import Cancelled, reporting
from .model.runners import problem_in

T = TypeVar("T")

_POLL_INTERVAL = 8  # ms: twice for each frame of the screen

# A dock that is closed has no owner left. Its workers keep it until what was asked for is done.
_AT_WORK: "dict[Worker, QTimer]" = {}


class _Job:
    """Work on a thread. What it has for the GUI thread waits in `calls`."""

    def __init__(
        self,
        work: Callable[[], Iterator[T]],
        deliver: Callable[[T], None],
        fail: Callable[[str], None],
    ) -> None:
        self.calls: deque[Callable[[], None]] = deque()
        self.done = 0
        self.total = 0
        self.cancelled = False
        self.thread = threading.Thread(
            target=self._run, args=(work, deliver, fail), name="napari-threshold-work", daemon=True
        )

    def _run(
        self,
        work: Callable[[], Iterator[T]],
        deliver: Callable[[T], None],
        fail: Callable[[str], None],
    ) -> None:
        try:
            with reporting(self._hear):
                for output in work():
                    self._hear(0, 0)
                    self.calls.append(partial(deliver, output))
        except Cancelled:
            pass
        except Exception as error:
            self.calls.append(partial(_report, error, fail))

    def _hear(self, done: int, total: int) -> None:
        if self.cancelled:
            raise Cancelled
        self.done = done
        self.total = total


def _report(error: Exception, fail: Callable[[str], None]) -> None:
    problem = problem_in(error)
    if problem is None:
        fail(f"{type(error).__name__}: {error}")
        raise error  # for napari to show with its traceback
    fail(problem)


def _forget_orphans() -> None:
    """Let go of the workers whose parent was deleted while they worked."""
    # Not on Qt's `destroyed`: the garbage collector may empty the slot first, which crashes.
    for worker, timer in list(_AT_WORK.items()):
        if not isalive(timer):  # type: ignore[no-untyped-call]
            del _AT_WORK[worker]


def finish_before_quitting() -> None:
    """Wait for the work that writes files. Its thread would otherwise die with the program."""
    for worker in list(_AT_WORK):
        worker.finish_writing()


@cache
def _listen_for_quitting(application: QCoreApplication) -> None:
    application.aboutToQuit.connect(finish_before_quitting)


class Worker:
    """The docks' `Runner`. New work cancels the old, whose late results are dropped.

    The thread never touches Qt: a timer collects its results, so a dock can be closed at any
    moment. `on_poll` is called at each of the timer's turns, the last time when all is done. If it
    `writes_files`, napari does not quit before the work in hand is done.
    """

    def __init__(
        self, parent: QObject, on_poll: Callable[[], None] | None = None, writes_files: bool = False
    ) -> None:
        application: QCoreApplication | None = QCoreApplication.instance()
        if writes_files and application is not None:
            _listen_for_quitting(application)
        self._writes_files = writes_files
        self._on_poll = on_poll
        self._running: _Job | None = None
        self._waiting: _Job | None = None
        self._timer = QTimer(parent)
        self._timer.setInterval(_POLL_INTERVAL)
        self._timer.timeout.connect(self._poll)

    @property
    def busy(self) -> bool:
        """Whether any work is running or waiting."""
        return self._running is not None or self._waiting is not None

    @property
    def progress(self) -> tuple[int, int]:
        """The steps that are done, and the steps in all; 0 if that is not known."""
        if self._running is None:
            return 0, 0
        return self._running.done, self._running.total

    def start(
        self,
        work: Callable[[], Iterator[T]],
        deliver: Callable[[T], None],
        fail: Callable[[str], None],
    ) -> None:
        """Replace the work in hand. `deliver` gets each result, and `fail` the cause of failure."""
        self.cancel()
        self._waiting = _Job(work, deliver, fail)
        _forget_orphans()
        _AT_WORK[self] = self._timer
        self._timer.start()

    def cancel(self) -> None:
        """Stop the work in hand, and drop its results."""
        self._waiting = None
        if self._running is not None:
            self._running.cancelled = True

    def finish_writing(self) -> None:
        """Wait for the work in hand, if it may be writing files. Its results are not delivered."""
        if not self._writes_files:
            return
        if self._running is not None:
            self._running.thread.join()
        if self._waiting is not None:
            self._running = self._waiting
            self._waiting = None
            self._running.thread.start()
            self._running.thread.join()

    def _poll(self) -> None:
        job = self._running
        if job is not None:
            finished = not job.thread.is_alive()  # asked first, so that no result is missed
            while job.calls and not job.cancelled:
                job.calls.popleft()()
            if finished and self._running is job:
                self._running = None

        if self._running is None and self._waiting is not None:
            self._running = self._waiting
            self._waiting = None
            self._running.thread.start()
        if not self.busy:
            self._timer.stop()
            _AT_WORK.pop(self, None)
        if self._on_poll is not None:
            self._on_poll()
