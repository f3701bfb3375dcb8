"""The largest chunked image that is accepted.

A file can declare any size in a few bytes, and planning the work on it would use up the memory
before a pixel is read. The limits lie well above whole slides and light-sheet time series.
"""

import math
from collections.abc import Sequence

from .notes import ThresholdError

MAX_PLANE_PIXELS = 2**37  # 370,000 pixels square
MAX_PIXELS = 2**43  # 16 TiB at 16 bits
MAX_CHUNKS = 2**21  # dask takes about a kilobyte to plan each


def check_size(shape: Sequence[int], chunk_count: int, name: str = "The image") -> None:
    """Refuse an array of this shape, which is read in this many chunks or planes."""
    longest_two = sorted(shape)[-2:]
    if math.prod(longest_two) > MAX_PLANE_PIXELS or math.prod(shape) > MAX_PIXELS:
        raise ThresholdError(
            f"{name} has the shape {tuple(shape)}. The limit is {MAX_PLANE_PIXELS:,} pixels in a "
            f"plane and {MAX_PIXELS:,} in all. Check its metadata, or take a part of it."
        )
    if chunk_count > MAX_CHUNKS:
        raise ThresholdError(
            f"{name} has {chunk_count:,} chunks or planes, and the limit is {MAX_CHUNKS:,}. "
            "Check its metadata, store it in larger chunks, or take a part of it."
        )


def chunks_in(shape: Sequence[int], chunks: Sequence[int | Sequence[int]]) -> int:
    """Count an array's chunks, from their side along each axis, or the list of their sides."""
    count = 1
    for length, sides in zip(shape, chunks, strict=True):
        if isinstance(sides, Sequence):
            count *= len(sides)
        else:
            count *= math.ceil(length / max(sides, 1))
    return count
