"""A dask.distributed cluster whose workers see the same paths."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING
from uuid import uuid4

from ...core.notes import ThresholdError
from .process import Job, process, record_failure

if TYPE_CHECKING:
    from distributed import Client

_CONNECT_SECONDS = 10
_POLL_SECONDS = 1  # how soon a cancelled run stops waiting for a worker
_KILLS_WORKERS = (
    "The cluster's workers kept dying on this file. It may need more memory than they have, or be "
    "damaged in a way that crashes its reader."
)


class Cluster:
    """An open connection. While it lasts, dask computes chunked images there too."""

    def __init__(self, client: "Client") -> None:
        self._client = client
        self._second_try = threading.Lock()

    @property
    def thread_count(self) -> int:
        """How many files its workers can take at a time. At least 1, as workers may yet join."""
        return max(int(sum(self._client.nthreads().values())), 1)

    def process(self, job: Job, check_cancelled: Callable[[], None]) -> None:
        """Send a small file to a worker whole. Spread a chunked one over all, from here."""
        from distributed import KilledWorker

        with suppress(KilledWorker):
            self._process(job, check_cancelled)
            return
        # It may only have shared its workers with the file that kills them, so try each such alone.
        try:
            with self._second_try:
                self._process(job, check_cancelled)
        except KilledWorker:
            record_failure(job, _KILLS_WORKERS)

    def _process(self, job: Job, check_cancelled: Callable[[], None]) -> None:
        if not self._process_on_a_worker(job, check_cancelled):
            process(job)

    def _process_on_a_worker(self, job: Job, check_cancelled: Callable[[], None]) -> bool:
        # A key of its own, lest dask answer with what it remembers of the same call.
        future = self._client.submit(process, job, skip_chunked=True, key=f"file-{uuid4().hex}")
        while True:
            check_cancelled()
            with suppress(TimeoutError):
                return bool(future.result(timeout=_POLL_SECONDS))


@contextmanager
def connected(address: str | None) -> Iterator[Cluster | None]:
    """Yield the cluster whose scheduler is at `address`, or None without an address."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise ThresholdError("A cluster needs: pip install 'napari-threshold[cluster]'") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise ThresholdError(f"Cannot reach a dask scheduler at {address}: {error}") from None
    with client:
        yield Cluster(client)
