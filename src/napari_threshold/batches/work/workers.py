"""The threads that work through a batch's files, several at a time."""

import threading
from collections import deque
from concurrent.futures import ThreadPoolExecutor, wait

from ...core.notes import ThresholdError
from ...core.progress import Cancelled, report, reporting
from ...core.threads import CORES
from .cluster import Cluster
from .process import Job, process

MAX_WORKERS = 256
_MAX_DEFAULT_WORKERS = 4  # each holds an image in memory, and uses several cores itself
_POLL_SECONDS = 0.1  # how often progress is reported, which is also the chance to cancel


def check_worker_count(count: object) -> None:
    """Refuse anything but None, for the default, or a number of files to work on at a time."""
    if count is None:
        return
    if type(count) is not int or not 1 <= count <= MAX_WORKERS:
        raise ThresholdError(f"jobs must be a whole number from 1 to {MAX_WORKERS}, not {count!r}.")


def run_jobs(jobs: list[Job], worker_count: int | None, cluster: Cluster | None) -> None:
    """Process the files, reporting progress on the calling thread."""
    if worker_count is None:
        worker_count = _default_worker_count(cluster)
    queue = _JobQueue(jobs, cluster)
    with ThreadPoolExecutor(worker_count, thread_name_prefix="napari-threshold-batch") as threads:
        running = {threads.submit(queue.work) for _ in range(worker_count)}
        try:
            while running:
                finished, running = wait(running, timeout=_POLL_SECONDS)
                for worker in finished:
                    worker.result()  # raises what the worker raised
                report(queue.done_count, len(jobs))
        finally:
            queue.cancel()


def _default_worker_count(cluster: Cluster | None) -> int:
    if cluster is None:
        return min(CORES, _MAX_DEFAULT_WORKERS)
    return cluster.thread_count


class _JobQueue:
    """Jobs that any number of threads take in turn."""

    def __init__(self, jobs: list[Job], cluster: Cluster | None) -> None:
        self._waiting = deque(jobs)
        self._cluster = cluster
        self._cancelled = threading.Event()
        self._lock = threading.Lock()
        self.done_count = 0

    def work(self) -> None:
        """Take jobs until none is left."""
        with reporting(lambda done, total: self._check_cancelled()):
            while (job := self._take()) is not None:
                self._check_cancelled()
                self._run(job)
                with self._lock:
                    self.done_count += 1

    def cancel(self) -> None:
        """Make every thread stop at its next report of progress."""
        self._cancelled.set()

    def _take(self) -> Job | None:
        with self._lock:
            if not self._waiting:
                return None
            return self._waiting.popleft()

    def _run(self, job: Job) -> None:
        if self._cluster is None:
            process(job)
        else:
            self._cluster.process(job, self._check_cancelled)

    def _check_cancelled(self) -> None:
        if self._cancelled.is_set():
            raise Cancelled
