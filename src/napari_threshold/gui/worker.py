"""Run work off the GUI thread, keeping only the newest."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

from qtpy import QtCore
from qtpy.QtCore import QObject, QTimer

from ..core.notes import ThresholdError
from ..core.progress import Cancelled, reporting

Signal: Any = QtCore.Signal  # PyQt6's stubs demand an argument that is optional
Work = Callable[[], Iterator[Any]]


class _Job:
    def __init__(self, work: Work, deliver: Callable[[Any], None]) -> None:
        self.work, self.deliver = work, deliver
        self.outputs: deque[Any] = deque()
        self.progress, self.cancelled = (0, 0), False

    def run(self) -> None:
        try:
            with reporting(self._hear):
                for output in self.work():
                    self._hear(0, 0)
                    self.outputs.append(output)
        except Cancelled:
            pass
        except Exception as error:  # shown, or raised again, on the GUI thread
            self.outputs.append(error)

    def _hear(self, done: int, total: int) -> None:
        if self.cancelled:
            raise Cancelled
        self.progress = done, total


class Worker(QObject):
    """Runs one generator at a time, and hands what it yields to the GUI thread.

    New work cancels the old, whose late results are dropped. The thread never touches Qt: a timer
    collects its results, so a dock can be closed at any moment.
    """

    failed = Signal(str)
    progressed = Signal(int, int)
    idle = Signal()

    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self._running: tuple[_Job, threading.Thread] | None = None
        self._next: _Job | None = None
        self._timer = QTimer(self)
        self._timer.setInterval(8)
        self._timer.timeout.connect(self._poll)

    @property
    def busy(self) -> bool:
        """Whether any work is running or waiting."""
        return bool(self._running or self._next)

    def start(self, work: Work, deliver: Callable[[Any], None]) -> None:
        """Replace any work in hand by `work`."""
        self.cancel()
        self._next = _Job(work, deliver)
        self._timer.start()

    def cancel(self) -> None:
        """Stop the work in hand, and drop its results."""
        self._next = None
        if self._running:
            self._running[0].cancelled = True

    def _poll(self) -> None:
        if self._running:
            job, thread = self._running
            finished = not thread.is_alive()
            while job.outputs and not job.cancelled:
                self._hand_over(job, job.outputs.popleft())
            if not finished:
                self.progressed.emit(*job.progress)
                return
            self._running = None
        if self._next:
            thread = threading.Thread(
                target=self._next.run, name="napari-threshold-work", daemon=True
            )
            self._running, self._next = (self._next, thread), None
            thread.start()
        else:
            self._timer.stop()
            self.idle.emit()

    def _hand_over(self, job: _Job, output: Any) -> None:
        if isinstance(output, MemoryError):
            self.failed.emit("There is not enough memory. Crop the image, or open it as OME-Zarr.")
        elif isinstance(output, ThresholdError | OSError):
            self.failed.emit(str(output))
        elif isinstance(output, Exception):
            self.failed.emit(f"{type(output).__name__}: {output}")
            raise output
        else:
            job.deliver(output)
