"""What a local method returns, a threshold for each pixel, and what local methods share."""

from typing import NamedTuple, Protocol, TypeAlias

from ..core.arrays import Array
from ..core.blocks import Block, Halo
from ..core.levels import Levels
from ..core.notes import Note, ThresholdError

Shape: TypeAlias = tuple[int, ...]  # of a frame, along Z, Y and X
Sizes: TypeAlias = int | tuple[int, ...]  # in pixels: one for all axes, or one for each

MAX_SIZE = 10_000  # of a window's radius or a tile's side


class Surface(Protocol):
    """Thresholds that vary across a frame."""

    @property
    def halo(self) -> Halo:
        """How far the pixels that decide a threshold lie, along Z, Y and X."""

    @property
    def notes(self) -> tuple[Note, ...]:
        """Reasons to doubt the result."""

    def select(
        self, block: Block, values: Array, valid: Array | None, heights: Array | None = None
    ) -> Array:
        """Return 1 for the foreground of ZYX `values`; write the thresholds into `heights`."""


class IntensityRange(NamedTuple):
    """The darkest and the brightest intensity."""

    low: float
    high: float

    @property
    def span(self) -> float:
        """The distance between the two."""
        return self.high - self.low


def robust_range(levels: Levels) -> IntensityRange:
    """Return the image's range without its outliers, so that a few hot pixels do not stretch it."""
    return IntensityRange(
        low=float(levels.bottoms[levels.bulk][0]), high=float(levels.tops[levels.bulk][-1])
    )


def per_axis(name: str, sizes: Sizes, shape: Shape) -> tuple[int, ...]:
    """Return the parameter `name` for Z, Y and X. Leading axes that it leaves out get 0."""
    if isinstance(sizes, int):
        return (sizes, sizes, sizes)
    spatial_axes = [length for length in shape if length > 1]
    if len(sizes) < len(spatial_axes):
        raise ThresholdError(f"{name} is {sizes}. Give one number, or one for each spatial axis.")
    left_out = (0,) * (3 - len(sizes))
    return left_out + sizes
