"""Accept any real array, and say which of its pixels count and what type they have."""

import math
from collections.abc import Sequence, Set
from typing import TYPE_CHECKING, Any, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from .lazy import LazyArray as LazyArray
from .limits import check_size, chunks_in
from .notes import ThresholdError

if TYPE_CHECKING:
    from typing_extensions import TypeIs

Array: TypeAlias = NDArray[Any]
AnyArray: TypeAlias = Array | LazyArray
Number: TypeAlias = int | float
# One pixel's value in the image's own type, so that comparing it with pixels rounds nothing.
Scalar: TypeAlias = np.integer[Any] | np.floating[Any]

REAL_KINDS = "buif"  # numpy's letters for bool, unsigned, signed and float


def is_lazy(array: object) -> "TypeIs[LazyArray]":
    """Tell whether `array` is read chunk by chunk, as dask and zarr arrays are."""
    return getattr(array, "chunks", None) is not None


def is_layer(data: object) -> bool:
    """Tell a layer of napari's, without importing napari."""
    return hasattr(data, "as_layer_data_tuple")


def holds_layer(data: object) -> bool:
    """Tell whether `data` is a layer of napari's, or a list or a selection with one."""
    if isinstance(data, Sequence | Set) and not isinstance(data, str | bytes | range):
        return any(map(is_layer, data))
    return is_layer(data)


def as_array(data: Any, name: str = "image") -> AnyArray:
    """Return `data` as a numpy or dask array of real numbers, without copying it.

    `name` is what an error message calls the data.
    """
    if hasattr(data, "dims") or hasattr(data, "channel_names"):  # xarray, or our own Image
        data = data.data
    if hasattr(data, "shapes") and isinstance(data, Sequence):  # of a multiscale layer
        return as_array(data[0], name)  # numpy would take its smallest level

    array: AnyArray
    if is_lazy(data):
        array = _as_dask(data, name)
    elif isinstance(data, np.ma.MaskedArray):  # which np.asarray would strip of its mask
        array = data
    else:
        array = _as_numpy(data, name)

    _check_real(array.dtype, name)
    if array.size == 0:
        raise ThresholdError(f"The {name} is empty (shape {array.shape}). Pass one with pixels.")
    if math.isnan(array.size):
        raise ThresholdError(f"The {name}'s size is unknown. Call compute_chunk_sizes() first.")
    return array


def _as_dask(data: LazyArray, name: str) -> LazyArray:
    if hasattr(data, "dask"):
        check_size(data.shape, math.prod(data.numblocks), f"The {name}")
        return data
    import dask.array as da

    check_size(data.shape, chunks_in(data.shape, data.chunks), f"The {name}")
    wrapped: LazyArray = da.from_array(data, chunks=data.chunks, name=False)
    return wrapped


def _as_numpy(data: object, name: str) -> Array:
    if holds_layer(data):
        raise ThresholdError(
            f"The {name} is given as a napari layer. Pass layer.data, or use a command of the "
            "plugin, which takes the layer with its axes, scale and units: "
            'npe2.PluginManager.instance().commands.execute("napari-threshold.segment", '
            "args=(layer,)), and likewise threshold, thresholds, binarize, classify, suggest, "
            "analyze, measure and batch."
        )
    try:
        return np.asarray(data)
    except ValueError as error:
        raise ThresholdError(f"The {name} is not an array: {error}") from None


def _check_real(dtype: np.dtype[Any], name: str) -> None:
    if dtype.kind in REAL_KINDS:
        return
    remedy = "an array of numbers"
    if dtype.kind == "c":
        contents = "complex numbers"
        remedy = "its absolute value"
    elif dtype.kind in "US":
        contents = "text"
    else:
        contents = "objects"
    raise ThresholdError(f"The {name} holds {contents} ({dtype}). Pass {remedy} instead.")


@overload
def unmask(array: Array) -> tuple[Array, Array | None]: ...
@overload
def unmask(array: AnyArray) -> tuple[AnyArray, AnyArray | None]: ...
def unmask(array: AnyArray) -> tuple[AnyArray, AnyArray | None]:
    """Return the values of a masked array and which of them count; None when all do."""
    sample = getattr(array, "_meta", array)  # dask keeps an empty array of its chunks' class
    if not np.ma.isMaskedArray(sample):
        return array, None
    if is_lazy(array):
        import dask.array as da

        return da.ma.getdata(array), ~da.ma.getmaskarray(array)
    return np.ma.getdata(array), ~np.ma.getmaskarray(array)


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
    if first is None:
        return second
    if second is None:
        return first
    return np.logical_and(first, second)


def usable(values: Array, valid: Array | None) -> Array | None:
    """Return where `values` are finite and `valid`, or None when that is everywhere."""
    mask = valid
    if values.dtype.kind == "f":
        mask = both(valid, np.isfinite(values))
    if mask is None or mask.all():
        return None
    return mask.astype(bool, copy=False)


def kernel_dtype(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Return the native type in which kernels see pixels of `dtype`."""
    if dtype.kind == "b":
        return np.dtype(np.uint8)
    if dtype.kind != "f":
        return dtype.newbyteorder("=")
    # numba knows neither half nor extended precision.
    if dtype.itemsize <= np.dtype(np.float32).itemsize:
        return np.dtype(np.float32)
    return np.dtype(np.float64)


def for_kernel(array: Array) -> Array:
    """Return the pixels contiguous, native and read-only, so that one compiled variant serves."""
    if array.dtype == bool:
        array = array.view(np.uint8)
        if array.max(initial=0) > 1:  # Pillow stores true as 255
            array = np.minimum(array, 1)
    pixels = np.require(array, kernel_dtype(array.dtype), ["C", "A", "E"]).view()
    pixels.flags.writeable = False
    return pixels


def dtype_limits(dtype: np.dtype[Any]) -> tuple[Scalar, Scalar]:
    """Return the least and the greatest finite value of an integer or float type."""
    if dtype.kind == "f":
        return np.finfo(dtype).min, np.finfo(dtype).max
    return dtype.type(np.iinfo(dtype).min), dtype.type(np.iinfo(dtype).max)
