"""Refuse work that cannot fit in memory, before it starts."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from .notes import ThresholdError

_SMALL = 1 << 28  # bytes; not worth asking the system about


def _limit() -> float:
    """Return the least of the machine's, the container's and the process's memory."""
    limits = [float("inf")]
    if sys.platform != "win32":
        import resource

        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
        limits += [cap for cap in resource.getrlimit(resource.RLIMIT_AS) if cap > 0]
        with suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(limits)


def require(size: int, what: str) -> None:
    """Refuse `what` if its `size` in bytes is more than there is."""
    if size > _SMALL and size > (limit := _limit()):
        raise ThresholdError(
            f"{what} would take {size / 2**30:,.1f} GiB, but there are only {limit / 2**30:,.1f} "
            "GiB of memory. Pass the image as a dask or zarr array, which is read in chunks."
        )
