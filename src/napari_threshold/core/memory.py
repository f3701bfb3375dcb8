"""Refuse work that cannot fit in memory, before it starts."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from .notes import ThresholdError

_GIB = 2**30
_ALWAYS_FITS = 1 << 28  # bytes; not worth asking the system about
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def _limit() -> float:
    """Return the least of the machine's, the container's and the process's memory."""
    limits = [float("inf")]
    if sys.platform != "win32":
        import resource

        machine = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        limits.append(machine)
        for process in resource.getrlimit(resource.RLIMIT_AS):
            if process > 0:  # no limit is given as -1
                limits.append(process)
        with suppress(OSError, ValueError):  # not in a container, or its limit is "max"
            limits.append(int(_CONTAINER_LIMIT.read_text()))
    return min(limits)


def require(size: int, what: str) -> None:
    """Refuse `what` if its `size` in bytes is more than there is."""
    if size <= _ALWAYS_FITS:
        return
    limit = _limit()
    if size > limit:
        raise ThresholdError(
            f"{what} would take {size / _GIB:,.1f} GiB, but there are only {limit / _GIB:,.1f} "
            "GiB of memory. Pass the image as a dask or zarr array, which is read in chunks."
        )
