"""Hand pixels of any layout to kernels in the one form that they know, on all cores."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .arrays import Array, kernel_dtype
from .threads import parallel, shares

R = TypeVar("R")

_BUFFER_PIXELS = 1 << 16  # few enough that a converted run is still in cache for its kernel


class Run(NamedTuple):
    """The same stretch of pixels in each array: flat, contiguous and of a native type."""

    values: Array
    valid: Array | None = None
    out: Array | None = None


class _Operand(NamedTuple):
    """An array to iterate over, under the name of its field in `Run`."""

    name: str
    array: Array
    dtype: np.dtype[Any]
    access: str


def over_runs(
    work: Callable[[Iterator[Run]], R],
    values: Array,
    valid: Array | None = None,
    out: Array | None = None,
) -> list[R]:
    """Call `work` on each thread with its share of the pixels, and return what each call gives.

    A share of plain arrays is one run, without a copy. Any other layout comes as many runs,
    through a small buffer.
    """
    operands = [_Operand("values", values, kernel_dtype(values.dtype), "readonly")]
    if valid is not None:
        operands.append(_Operand("valid", valid, np.dtype(bool), "readonly"))
    if out is not None:
        operands.append(_Operand("out", out, out.dtype, "writeonly"))
    names = [operand.name for operand in operands]

    def as_run(pieces: Array | tuple[Array, ...]) -> Run:
        if not isinstance(pieces, tuple):  # nditer gives a single operand bare
            return Run(pieces)
        return Run(**dict(zip(names, pieces, strict=True)))

    nditer: Any = np.nditer  # its type stubs know neither the "contig" flag nor ranges

    def work_on_share(share: slice) -> R:
        with nditer(
            [operand.array for operand in operands],
            flags=["external_loop", "buffered", "grow_inner", "ranged", "delay_bufalloc"],
            op_flags=[[operand.access, "contig", "aligned"] for operand in operands],
            op_dtypes=[operand.dtype for operand in operands],
            casting="unsafe",
            buffersize=_BUFFER_PIXELS,
        ) as iterator:
            iterator.iterrange = (share.start, share.stop)
            iterator.reset()
            return work(map(as_run, iterator))

    return parallel(work_on_share, shares(values.size, values.size))
