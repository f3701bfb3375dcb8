"""Refuse work that cannot fit in memory, before it starts."""

import sys
from contextlib import suppress
from pathlib import Path

from .notes import ThresholdError

_GIB = 2**30
_ALWAYS_FITS = 1 << 27  # bytes; not worth asking the system about
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")
_READ_IN_CHUNKS = "Pass the image as a dask or zarr array, which is read in chunks."


def _limit() -> int:
    """Return the least of the machine's and the container's memory, and the process's own room."""
    import psutil

    limits = [int(psutil.virtual_memory().total)]
    with suppress(OSError, ValueError):  # not in a container, or its limit is "max"
        limits.append(int(_CONTAINER_LIMIT.read_text()))
    if sys.platform != "win32":
        import resource

        address_space, _ = resource.getrlimit(resource.RLIMIT_AS)
        if address_space > 0:  # no limit is given as -1
            # The libraries alone take about a gigabyte of it.
            limits.append(max(address_space - psutil.Process().memory_info().vms, 0))
    return min(limits)


def require(size: int, what: str, remedy: str = _READ_IN_CHUNKS) -> None:
    """Refuse `what` if its `size` in bytes is more than there is."""
    if size <= _ALWAYS_FITS:
        return
    limit = _limit()
    if size > limit:
        raise ThresholdError(
            f"{what} would take {size / _GIB:,.1f} GiB, but there are only {limit / _GIB:,.1f} "
            f"GiB of memory. {remedy}"
        )
