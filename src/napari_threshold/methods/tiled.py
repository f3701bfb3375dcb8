"""Any global method, applied tile by tile and interpolated between the tiles' centres."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..core.arrays import Array, usable
from ..core.blocks import Block, Halo
from ..core.count import histogram_of
from ..core.levels import Levels
from ..core.notes import Note, ThresholdError
from ..core.progress import steps
from .config import MethodConfig, configure
from .declaration import METHODS, Parameter, declare
from .local import MAX_RADIUS
from .surface import Sizes, per_axis

_LEAST_PIXELS = 50  # of a tile, unless there are few tiles


@dataclass(frozen=True)
class Tiles:
    """A grid of thresholds. It is fixed to the frame, so every chunk finds the same ones."""

    edges: tuple[Array, ...]
    base: MethodConfig
    overall: float
    bounds: tuple[float, float]
    notes: tuple[Note, ...]

    @property
    def halo(self) -> Halo:
        """The far side of the next tile."""
        return tuple(min(math.ceil(1.5 * np.diff(e).max()), int(e[-1]) - 1) for e in self.edges)

    def select(
        self, block: Block, values: Array, valid: Array | None, heights: Array | None = None
    ) -> Array:
        """Return 1 for the foreground of ZYX `values`; write the thresholds into `heights`."""
        tiles, positions = [], []
        for edges, origin, length in zip(self.edges, block.origin, values.shape, strict=True):
            own = np.unique((edges - origin).clip(0, length))
            tiles.append([slice(a, b) for a, b in pairwise(own)])
            centres = (own[:-1] + own[1:] - 1) / 2
            positions.append(np.interp(np.arange(length), centres, np.arange(len(centres))))
        grid = np.empty([len(axis) for axis in tiles])
        for index in steps(list(np.ndindex(grid.shape))):
            box = tuple(axis[i] for axis, i in zip(tiles, index, strict=True))
            grid[index] = self._threshold(values[box], None if valid is None else valid[box])
        mask = np.empty(values.shape, np.uint8)
        for z, position in enumerate(positions[0]):
            columns = _blend(_blend(grid, position).T, positions[2]).T
            for y in range(0, values.shape[1], 64):
                rows = z, slice(y, y + 64)
                level = _blend(columns, positions[1][rows[1]])
                mask[rows] = values[rows] <= level if self.base.dark else values[rows] > level
                if (
                    keep := usable(values[rows], None if valid is None else valid[rows])
                ) is not None:
                    mask[rows] &= keep
                if heights is not None:
                    heights[rows] = level
        return mask

    def _threshold(self, values: Array, valid: Array | None) -> float:
        histogram = histogram_of(values, valid)
        if len(histogram.counts) < 2:
            return self.overall
        threshold = self.base.call(Levels(histogram, self.base.bins)).thresholds[0]
        return min(max(float(threshold), self.bounds[0]), self.bounds[1])


def _blend(rows: Array, positions: Array | np.float64) -> Array:
    """Interpolate along the first axis, leaving equal neighbours exactly as they are."""
    before = positions.astype(int)
    share = np.reshape(positions - before, np.shape(positions) + (1,) * (rows.ndim - 1))
    after = np.minimum(before + 1, len(rows) - 1)
    return np.asarray(rows[before] + share * (rows[after] - rows[before]))


@declare(
    "tiled",
    "Tiled",
    "Local",
    "A global method that follows uneven light, like CellProfiler's adaptive mode.",
    parameters=(
        Parameter(
            "base",
            "otsu",
            "The method for each tile.",
            kind="choice",
            choices=lambda: [n for n, m in METHODS.items() if not m.local and n != "manual"],
        ),
        Parameter("tile", 64, "A tile's side in pixels; a few objects.", 1, MAX_RADIUS, "sizes"),
        Parameter("lower", 0.7, "The lowest threshold, as a multiple of the global one.", 0, 1),
        Parameter("upper", 1.5, "The highest threshold, likewise.", 1, 1000),
    ),
)
def tiled(
    levels: Levels,
    shape: tuple[int, ...],
    dark: bool,
    base: str,
    tile: Sizes,
    lower: float,
    upper: float,
) -> Tiles:
    """Threshold each tile, within bounds counted from the background's end of the range."""
    choice = configure(base, foreground="dark" if dark else "bright", bins=levels.bins)
    answer = choice.call(levels)
    overall = float(answer.thresholds[0])
    end = float(levels.tops[levels.bulk][-1] if dark else levels.bottoms[levels.bulk][0])
    low, high = sorted(end + factor * (overall - end) for factor in (lower, upper))
    sides = zip(shape, per_axis("tile", tile, shape), strict=True)
    counts = [(n, max(round(n / max(side, 1)), 1)) for n, side in sides]
    total = math.prod(count for _, count in counts)
    if total > max(math.prod(shape) / _LEAST_PIXELS, 4096):
        raise ThresholdError(f"tile is {tile}, too small for a histogram. Use 8 or more.")
    edges = tuple(np.arange(count + 1) * n // count for n, count in counts)
    return Tiles(edges, choice, overall, (low, high), answer.notes)
