"""Run a function over the blocks of TZYX arrays: frames in memory, or chunks through dask."""

import uuid
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import DTypeLike

from .arrays import AnyArray, Array, LazyArray, is_lazy
from .progress import report, steps

R = TypeVar("R")
Halo: TypeAlias = tuple[int, ...]
NO_HALO = (0, 0, 0)


@dataclass(frozen=True)
class Block:
    """Where a block of pixels lies.

    Attributes
    ----------
    frame : int
        Its time point.
    origin : tuple of int
        The ZYX position of its first pixel, halo included.
    core : tuple of slice
        Its own pixels, without the halo.
    whole : tuple of int
        The ZYX shape of the frame.
    """

    frame: int
    origin: tuple[int, ...]
    core: tuple[slice, ...]
    whole: tuple[int, ...]

    @classmethod
    def entire(cls, shape: tuple[int, ...], frame: int = 0) -> "Block":
        """Return the block that is a whole frame."""
        return cls(frame, (0, 0, 0), tuple(slice(0, n) for n in shape), shape)

    @property
    def corner(self) -> tuple[int, ...]:
        """The ZYX position of the core's first pixel."""
        return tuple(o + part.start for o, part in zip(self.origin, self.core, strict=True))


@overload
def as_frames(array: Array) -> Array: ...
@overload
def as_frames(array: LazyArray) -> LazyArray: ...
@overload
def as_frames(array: None) -> None: ...
def as_frames(array: AnyArray | None) -> AnyArray | None:
    """Return `array` as TZYX, with any further leading axes merged into T."""
    if array is None:
        return None
    if array.ndim <= 4:
        return array[(None,) * (4 - array.ndim)]
    return array.reshape((-1, *array.shape[-3:]))


def map_blocks(
    function: Callable[..., Array],
    arrays: Sequence[AnyArray | None],
    dtype: DTypeLike,
    halo: Halo = NO_HALO,
) -> AnyArray:
    """Assemble ``function(block, *pixels)`` of every block; lazily if any array is lazy.

    `function` gets ZYX pixels with their halo, and returns the same shape.
    """
    if any(map(is_lazy, arrays)):
        return _chunkwise(function, arrays, halo, partial(_stack, dtype), dtype, keep_shape=True)
    results = _framewise(function, arrays)
    first = np.asarray(next(results), dtype)
    if len(arrays[0]) == 1:  # type: ignore[arg-type]
        return first[None]
    out = np.empty((len(arrays[0]), *first.shape), dtype)  # type: ignore[arg-type]
    out[0] = first
    for frame, result in enumerate(results, 1):
        out[frame] = result
    return out


def reduce_blocks(
    function: Callable[..., R],
    merge: Callable[[R, R], R],
    arrays: Sequence[AnyArray | None],
    halo: Halo = NO_HALO,
) -> R:
    """Merge ``function(block, *pixels)`` of every block, in any order, reading each once."""
    if not any(map(is_lazy, arrays)):
        return reduce(merge, _framewise(function, arrays))
    import dask.array as da

    parts = _chunkwise(function, arrays, halo, partial(_fold, merge), object, keep_shape=False)
    fold = partial(_fold_boxes, merge)
    total = da.reduction(
        parts, fold, fold, dtype=object, keepdims=True, meta=np.empty((0, 0, 0, 0), object)
    )
    result: R = compute(total).item()
    return result


def compute(array: AnyArray) -> Array:
    """Return `array` in memory, reporting progress if it has to be computed."""
    if not is_lazy(array):
        return np.asarray(array)
    return np.asarray(array.compute(callbacks=[(None, None, None, _report_task, None)]))


def _report_task(key: object, result: object, graph: object, state: Any, worker: object) -> None:
    done = len(state["finished"])
    report(done, done + len(state["ready"]) + len(state["waiting"]) + len(state["running"]))


def _framewise(function: Callable[..., R], arrays: Sequence[Any]) -> Iterator[R]:
    for frame in steps(range(len(arrays[0]))):
        pixels = [None if array is None else array[frame] for array in arrays]
        yield function(Block.entire(arrays[0].shape[1:], frame), *pixels)


def _stack(dtype: DTypeLike, results: list[tuple[Block, Array]]) -> Array:
    cores = [np.asarray(result[block.core], dtype) for block, result in results]
    return cores[0][None] if len(cores) == 1 else np.stack(cores)


def _fold(merge: Callable[[R, R], R], results: list[tuple[object, R]]) -> Array:
    """Merge results into a one-element array, which dask can pass around."""
    box = np.empty((1, 1, 1, 1), object)
    box[0, 0, 0, 0] = reduce(merge, (result for _, result in results))
    return box


def _fold_boxes(merge: Callable[[R, R], R], boxes: Array, **_: object) -> Array:
    return _fold(merge, list(enumerate(boxes.flat))) if boxes.size else boxes


def _chunkwise(
    function: Callable[..., Any],
    arrays: Sequence[Any],
    halo: Halo,
    gather: Callable[[list[Any]], Array],
    dtype: DTypeLike,
    keep_shape: bool,
) -> AnyArray:
    import dask.array as da
    from dask.array.overlap import ensure_minimum_chunksize, overlap

    lead = next(filter(is_lazy, arrays))
    chunks = tuple(
        ensure_minimum_chunksize(min(reach, sum(sizes)), sizes)
        for reach, sizes in zip((0, *halo), lead.chunks, strict=True)
    )
    depth = tuple(h if len(c) > 1 else 0 for h, c in zip((0, *halo), chunks, strict=True))
    given = [
        array.rechunk(chunks) if is_lazy(array) else da.from_array(array, chunks, name=False)
        for array in arrays
        if array is not None
    ]
    if any(depth):
        given = [overlap(array, depth, "none") for array in given]
    present = [array is not None for array in arrays]
    edges = [np.cumsum((0, *sizes)).tolist() for sizes in chunks]

    def run(*pixels: Array, block_id: tuple[int, ...]) -> Array:
        start, stop = ([e[i + k] for e, i in zip(edges, block_id, strict=True)] for k in (0, 1))
        origin = tuple(max(a - reach, 0) for a, reach in zip(start[1:], depth[1:], strict=True))
        core = tuple(
            slice(a - o, b - o) for a, b, o in zip(start[1:], stop[1:], origin, strict=True)
        )
        results = []
        for index, frame in enumerate(range(start[0], stop[0])):
            block = Block(frame, origin, core, tuple(e[-1] for e in edges[1:]))
            rest = iter(pixels)
            own = [np.asarray(next(rest)[index]) if here else None for here in present]
            results.append((block, function(block, *own)))
        return gather(results)

    assembled: AnyArray = da.map_blocks(
        run,
        *given,
        chunks=chunks if keep_shape else (1, 1, 1, 1),
        meta=np.empty((0, 0, 0, 0), dtype),
        name=f"threshold-{uuid.uuid4().hex}",
    )
    return assembled
