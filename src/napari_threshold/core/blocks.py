"""Run a function over the blocks of TZYX arrays: frames in memory, or chunks through dask."""

import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence, Sized
from dataclasses import dataclass
from functools import partial, reduce
from typing import TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import DTypeLike

from .arrays import AnyArray, Array, LazyArray, is_lazy
from .chunks import ChunkGrid
from .progress import report, with_progress

R = TypeVar("R")
# How many pixels beyond a block's own a function needs, along Z, Y and X.
Halo: TypeAlias = tuple[int, ...]
NO_HALO = (0, 0, 0)

_NDIM = len("TZYX")
_ONE_ELEMENT = (1,) * _NDIM
_NO_ELEMENTS = (0,) * _NDIM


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
        core = tuple(slice(0, length) for length in shape)
        return cls(frame=frame, origin=(0, 0, 0), core=core, whole=shape)

    @property
    def corner(self) -> tuple[int, ...]:
        """The ZYX position of the core's first pixel."""
        return tuple(start + part.start for start, part in zip(self.origin, self.core, strict=True))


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
    if array.ndim > _NDIM:
        frame_shape = array.shape[-len("ZYX") :]
        return array.reshape((-1, *frame_shape))
    missing_axes = (np.newaxis,) * (_NDIM - array.ndim)
    return array[missing_axes]


def map_blocks(
    function: Callable[..., Array],
    arrays: Sequence[AnyArray | None],
    dtype: DTypeLike,
    halo: Halo = NO_HALO,
) -> AnyArray:
    """Assemble ``function(block, *pixels)`` of every block; lazily if any array is lazy.

    `function` gets ZYX pixels with their halo, or None for an array that is None, and returns
    the same shape.
    """
    if any(map(is_lazy, arrays)):
        stack = partial(_stack_cores, dtype)
        return _chunkwise(function, arrays, halo, stack, dtype, keep_shape=True)

    frames = _shape(arrays)[0]
    results = _framewise(function, arrays)
    first = np.asarray(next(results), dtype)
    if frames == 1:
        return first[np.newaxis]  # without a copy
    out = np.empty((frames, *first.shape), dtype)
    out[0] = first
    for frame, result in enumerate(results, start=1):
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

    def merge_frames(blocks: list[Block], results: list[R]) -> Array:
        return _boxed(reduce(merge, results))

    def merge_boxes(boxes: Array, **_: object) -> Array:
        if boxes.size == 0:  # dask's trial call, to learn the type
            return boxes
        return _boxed(reduce(merge, boxes.flat))

    per_chunk = _chunkwise(function, arrays, halo, merge_frames, object, keep_shape=False)
    meta = np.empty(_NO_ELEMENTS, object)
    total = da.reduction(
        per_chunk, merge_boxes, merge_boxes, dtype=object, keepdims=True, meta=meta
    )
    result: R = compute(total).item()
    return result


def compute(array: AnyArray) -> Array:
    """Return `array` in memory, reporting progress if it has to be computed."""
    if not is_lazy(array):
        return np.asarray(array)
    # dask's hooks are: start, start_state, pretask, posttask, finish.
    hooks = (None, None, None, _report_task, None)
    return np.asarray(array.compute(callbacks=[hooks]))


def _report_task(
    key: object, result: object, graph: object, state: Mapping[str, Sized], worker: object
) -> None:
    done = len(state["finished"])
    remaining = len(state["ready"]) + len(state["waiting"]) + len(state["running"])
    report(done, done + remaining)


def _shape(arrays: Sequence[AnyArray | None]) -> tuple[int, ...]:
    """Return the TZYX shape that the arrays share."""
    return next(array.shape for array in arrays if array is not None)


def _frame_of(array: AnyArray | None, frame: int) -> AnyArray | None:
    if array is None:
        return None
    return array[frame]


def _framewise(function: Callable[..., R], arrays: Sequence[AnyArray | None]) -> Iterator[R]:
    """Yield the result of `function` for each frame of arrays that are in memory."""
    frames, *frame_shape = _shape(arrays)
    for frame in with_progress(range(frames)):
        pixels = [_frame_of(array, frame) for array in arrays]
        yield function(Block.entire(tuple(frame_shape), frame), *pixels)


def _chunkwise(
    function: Callable[..., R],
    arrays: Sequence[AnyArray | None],
    halo: Halo,
    gather: Callable[[list[Block], list[R]], Array],
    dtype: DTypeLike,
    keep_shape: bool,
) -> LazyArray:
    """Return a lazy array whose every chunk is what `gather` makes of its frames' results.

    That has the chunk's own shape if `keep_shape`, and a single element if not.
    """
    import dask.array as da

    grid = ChunkGrid(next(filter(is_lazy, arrays)), halo)
    # dask is given only the arrays that are not None, so their places are noted.
    given = [grid.cut(array) for array in arrays if array is not None]
    places = [place for place, array in enumerate(arrays) if array is not None]
    argument_count = len(arrays)

    def run(*chunks: Array, block_id: tuple[int, ...]) -> Array:
        blocks = _blocks_in_chunk(grid, block_id)
        results = []
        for index, block in enumerate(blocks):
            pixels: list[Array | None] = [None] * argument_count
            for place, chunk in zip(places, chunks, strict=True):
                pixels[place] = np.asarray(chunk[index])
            results.append(function(block, *pixels))
        return gather(blocks, results)

    assembled: LazyArray = da.map_blocks(
        run,
        *given,
        chunks=grid.chunks if keep_shape else _ONE_ELEMENT,
        meta=np.empty(_NO_ELEMENTS, dtype),
        name=f"threshold-{uuid.uuid4().hex}",  # spares dask from hashing the function's arrays
    )
    return assembled


def _blocks_in_chunk(grid: ChunkGrid, chunk_index: tuple[int, ...]) -> list[Block]:
    """Return a block for each frame of a chunk."""
    frames, *box = grid.box(chunk_index)
    _, *halo = grid.depth
    _, *frame_shape = map(sum, grid.chunks)
    origin = []
    core = []
    for own, reach in zip(box, halo, strict=True):
        first = max(own.start - reach, 0)
        origin.append(first)
        core.append(slice(own.start - first, own.stop - first))
    return [
        Block(frame=frame, origin=tuple(origin), core=tuple(core), whole=tuple(frame_shape))
        for frame in range(frames.start, frames.stop)
    ]


def _stack_cores(dtype: DTypeLike, blocks: list[Block], results: list[Array]) -> Array:
    """Return the frames of a chunk as one TZYX array, without their halos."""
    cores = [
        np.asarray(result[block.core], dtype) for block, result in zip(blocks, results, strict=True)
    ]
    if len(cores) == 1:
        return cores[0][np.newaxis]  # without a copy
    return np.stack(cores)


def _boxed(result: object) -> Array:
    """Return `result` in a one-element array, which dask can pass around."""
    box = np.empty(_ONE_ELEMENT, object)
    box[0, 0, 0, 0] = result
    return box
