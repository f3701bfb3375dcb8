"""Accept any real array, and hand it to kernels in the one form that they know."""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from .lazy import LazyArray as LazyArray
from .notes import ThresholdError
from .threads import parallel, shares

if TYPE_CHECKING:
    from typing_extensions import TypeIs

Array: TypeAlias = NDArray[Any]
Number: TypeAlias = int | float
R = TypeVar("R")
AnyArray: TypeAlias = Array | LazyArray


def is_lazy(array: object) -> "TypeIs[LazyArray]":
    """Tell whether `array` is read chunk by chunk, as dask and zarr arrays are."""
    return getattr(array, "chunks", None) is not None


def as_array(data: Any, name: str = "image") -> AnyArray:
    """Return `data` as a numpy or dask array of real numbers, without copying it."""
    if hasattr(data, "dims") or hasattr(data, "channel_names"):  # xarray, or our own Image
        data = data.data
    array: AnyArray
    if not is_lazy(data):
        try:
            array = data if np.ma.isMaskedArray(data) else np.asarray(data)
        except ValueError as error:
            raise ThresholdError(f"The {name} is not an array: {error}") from None
    elif hasattr(data, "dask"):
        array = data
    else:
        import dask.array as da

        array = da.from_array(data, chunks=data.chunks, name=False)
    if array.dtype.kind not in "buif":
        kind = {"c": "complex numbers", "U": "text", "S": "text"}.get(array.dtype.kind, "objects")
        remedy = "its absolute value" if array.dtype.kind == "c" else "an array of numbers"
        raise ThresholdError(f"The {name} holds {kind} ({array.dtype}). Pass {remedy} instead.")
    if array.size == 0:
        raise ThresholdError(f"The {name} is empty (shape {array.shape}). Pass one with pixels.")
    if math.isnan(array.size):
        raise ThresholdError(f"The {name}'s size is unknown. Call compute_chunk_sizes() first.")
    return array


@overload
def unmask(array: Array) -> tuple[Array, Array | None]: ...
@overload
def unmask(array: AnyArray) -> tuple[AnyArray, AnyArray | None]: ...
def unmask(array: AnyArray) -> tuple[AnyArray, AnyArray | None]:
    """Return the values of a masked array and which of them count; None when all do."""
    if not np.ma.isMaskedArray(getattr(array, "_meta", array)):
        return array, None
    if is_lazy(array):
        import dask.array as da

        return da.ma.getdata(array), ~da.ma.getmaskarray(array)
    return np.ma.getdata(array, subok=True), ~np.ma.getmaskarray(array)


@overload
def both(first: Array, second: Array | None) -> Array: ...
@overload
def both(first: Array | None, second: Array) -> Array: ...
@overload
def both(first: Array | None, second: Array | None) -> Array | None: ...  # type: ignore[overload-overlap]
@overload
def both(first: AnyArray, second: AnyArray | None) -> AnyArray: ...
@overload
def both(first: AnyArray | None, second: AnyArray) -> AnyArray: ...
@overload
def both(first: AnyArray | None, second: AnyArray | None) -> AnyArray | None: ...
def both(first: AnyArray | None, second: AnyArray | None) -> AnyArray | None:
    """Return where both masks are non-zero. None stands for everywhere."""
    if first is None or second is None:
        return second if first is None else first
    return np.logical_and(first, second)


def usable(values: Array, valid: Array | None) -> Array | None:
    """Return where `values` are finite and `valid`, or None when that is everywhere."""
    mask = both(valid, np.isfinite(values) if values.dtype.kind == "f" else None)
    return None if mask is None or mask.all() else mask.astype(bool, copy=False)


def kernel_dtype(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Return the native type in which kernels see pixels of `dtype`."""
    if dtype.kind == "f":
        return np.dtype(np.float32 if dtype.itemsize <= 4 else np.float64)
    return np.dtype(np.uint8) if dtype.kind == "b" else dtype.newbyteorder("=")


def over_runs(
    work: Callable[[Iterator[tuple[Any, ...]]], R],
    values: Array,
    valid: Array | None = None,
    out: Array | None = None,
) -> list[R]:
    """Call `work` on each thread with its share of the pixels.

    A share comes as runs of ``(values, valid, out)``, each flat, contiguous and native. Plain
    arrays give one run without a copy; any other layout goes through a small buffer.
    """
    operands = [(values, kernel_dtype(values.dtype), "readonly")]
    if valid is not None:
        operands.append((valid, np.dtype(bool), "readonly"))
    if out is not None:
        operands.append((out, out.dtype, "writeonly"))

    iterate: Any = np.nditer  # its type stubs know neither the "contig" flag nor ranges

    def share(part: slice) -> R:
        with iterate(
            [array for array, _, _ in operands],
            ["external_loop", "buffered", "grow_inner", "ranged", "delay_bufalloc"],
            [[access, "contig", "aligned"] for _, _, access in operands],
            [dtype for _, dtype, _ in operands],
            casting="unsafe",
            buffersize=1 << 16,
        ) as runs:
            runs.iterrange = (part.start, part.stop)
            runs.reset()
            each = ([run] if len(operands) == 1 else run for run in runs)
            return work(
                (run[0], None if valid is None else run[1], None if out is None else run[-1])
                for run in each
            )

    return parallel(share, shares(values.size, values.size))
