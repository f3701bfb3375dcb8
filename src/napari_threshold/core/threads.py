"""Compile kernels, and run them on all cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from functools import cache
from itertools import pairwise
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
R = TypeVar("R")

_MAX_THREADS = 16  # memory bandwidth runs out before this
# numba's count honours CPU affinity and NUMBA_NUM_THREADS.
CORES: int = min(numba.config.NUMBA_NUM_THREADS, _MAX_THREADS)
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_in_pool = ContextVar("in_pool", default=False)
_PIXELS_WORTH_A_THREAD = 1 << 18  # fewer are done sooner than they are handed over


def kernel(function: F) -> F:
    """Compile `function` so that it runs without the GIL.

    numba's own ``parallel=True`` is not used: it aborts when two threads enter it.
    """
    try:
        compiled = numba.njit(function, nogil=True, cache=True, **_OPTIONS)
    except RuntimeError:  # neither the install nor the home folder can hold a cache
        compiled = numba.njit(function, nogil=True, **_OPTIONS)
    return cast(F, compiled)


def inline(function: F) -> F:
    """Compile a helper of kernels into its callers.

    It cannot allocate an array, because it goes without numba's reference counting. Python
    cannot call it, which spares compiling a wrapper.
    """
    compiled = numba.njit(
        function, forceinline=True, _nrt=False, no_cpython_wrapper=True, **_OPTIONS
    )
    return cast(F, compiled)


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(CORES, "napari-threshold-kernel", _in_pool.set, initargs=(True,))


if hasattr(os, "register_at_fork"):  # threads do not survive a fork
    os.register_at_fork(after_in_child=_pool.cache_clear)


def parallel(work: Callable[[T], R], items: Sequence[T]) -> list[R]:
    """Return ``work(item)`` for each item, computed side by side."""
    # A pool thread that waited for the pool could deadlock it.
    if len(items) < 2 or _in_pool.get():
        return [work(item) for item in items]

    own_item, *other_items = items
    try:
        futures = [_pool().submit(work, item) for item in other_items]
    except RuntimeError:  # Python is ending, and has stopped the pool
        return [work(item) for item in items]
    results = [work(own_item)]
    for item, future in zip(other_items, futures, strict=True):
        if future.cancel():  # other callers keep the pool busy, so working beats queueing
            results.append(work(item))
        else:
            results.append(future.result())
    return results


def side_by_side(first: Callable[[], T], second: Callable[[], R]) -> tuple[T, R]:
    """Return the results of two jobs, neither of which can keep all cores busy by itself."""
    jobs: list[Callable[[], object]] = [first, second]
    of_first, of_second = parallel(lambda job: job(), jobs)
    return cast(T, of_first), cast(R, of_second)


def shares(length: int, pixels: int) -> list[slice]:
    """Cut ``range(length)`` into one slice for each thread that `pixels` can keep busy."""
    busy_threads = pixels // _PIXELS_WORTH_A_THREAD
    count = max(1, min(CORES, length, busy_threads))
    edges = [length * i // count for i in range(count + 1)]
    return [slice(start, stop) for start, stop in pairwise(edges)]
