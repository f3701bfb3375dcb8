"""Compile kernels, and run them on all cores."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
R = TypeVar("R")

# numba's count honours CPU affinity and NUMBA_NUM_THREADS. Memory bandwidth runs out before 16.
CORES: int = min(numba.config.NUMBA_NUM_THREADS, 16)
_NAME = "napari-threshold-kernel"
_PIXELS_WORTH_A_THREAD = 1 << 18


def kernel(function: F) -> F:
    """Compile `function` so that it runs without the GIL.

    numba's own ``parallel=True`` is not used: it aborts when two threads enter it.
    """
    try:
        compiled = numba.njit(function, nogil=True, error_model="numpy", cache=True)
    except RuntimeError:  # neither the install nor the home folder can hold a cache
        compiled = numba.njit(function, nogil=True, error_model="numpy")
    return cast(F, compiled)


def inline(function: F) -> F:
    """Compile a helper of kernels into its callers."""
    return cast(F, numba.njit(function, error_model="numpy", forceinline=True, _nrt=False))


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(CORES, thread_name_prefix=_NAME)


if hasattr(os, "register_at_fork"):  # threads do not survive a fork
    os.register_at_fork(after_in_child=_pool.cache_clear)


def parallel(work: Callable[[T], R], items: Sequence[T]) -> list[R]:
    """Return ``work(item)`` for each item, computed side by side."""
    # A pool thread that waited for the pool could deadlock it.
    if len(items) < 2 or threading.current_thread().name.startswith(_NAME):
        return [work(item) for item in items]
    others = [_pool().submit(work, item) for item in items[1:]]
    first = work(items[0])
    # When other callers keep the pool busy, doing the work here beats queueing for it.
    return [first] + [
        work(item) if future.cancel() else future.result()
        for item, future in zip(items[1:], others, strict=True)
    ]


def shares(length: int, pixels: int) -> list[slice]:
    """Cut ``range(length)`` into one slice for each thread that `pixels` can keep busy."""
    parts = max(1, min(CORES, length, pixels // _PIXELS_WORTH_A_THREAD))
    return [slice(a, b) for a, b in pairwise(length * i // parts for i in range(parts + 1))]
