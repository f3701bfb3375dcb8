"""Any global method, applied tile by tile and interpolated between the tiles' centres."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, usable
from ..core.blocks import Block, Halo
from ..core.count import histogram_of
from ..core.levels import Levels
from ..core.notes import Note, ThresholdError
from ..core.progress import with_progress
from .config import MethodConfig, configure
from .declaration import METHODS, Parameter, declare
from .local import GROUP
from .surface import MAX_SIZE, IntensityRange, Shape, Sizes, per_axis, robust_range

_LEAST_PIXELS = 50  # of a tile: fewer make no histogram, and very many tiles take very long
_FEW_TILES = 4096  # so many are quick, and are allowed however small
_REACH = 1.5  # tiles: from a tile's centre to the far side of the next
_ROWS_AT_ONCE = 64  # their thresholds stay in the processor's cache


class _AxisTiles(NamedTuple):
    """The tiles that a block holds along one axis."""

    slices: list[slice]
    positions: Array  # of each pixel, in tiles: 1.5 is midway between the centres of 1 and 2


@dataclass(frozen=True)
class Tiles:
    """A grid of thresholds. It is fixed to the frame, so every chunk finds the same ones."""

    edges: tuple[Array, ...]  # of the tiles in the frame, along Z, Y and X
    base: MethodConfig
    global_threshold: float
    allowed: IntensityRange  # for a tile's threshold
    notes: tuple[Note, ...]

    @property
    def halo(self) -> Halo:
        """The far side of the next tile."""
        halo = []
        for edges in self.edges:
            largest_tile = np.diff(edges).max()
            frame_length = int(edges[-1])
            halo.append(min(math.ceil(_REACH * largest_tile), frame_length - 1))
        return tuple(halo)

    def select(
        self, block: Block, values: Array, valid: Array | None, heights: Array | None = None
    ) -> Array:
        """Return 1 for the foreground of ZYX `values`; write the thresholds into `heights`."""
        along_z, along_y, along_x = map(_tiles_in_block, self.edges, block.origin, values.shape)

        grid = np.empty((len(along_z.slices), len(along_y.slices), len(along_x.slices)))
        for z, y, x in with_progress(list(np.ndindex(grid.shape))):
            tile = (along_z.slices[z], along_y.slices[y], along_x.slices[x])
            grid[z, y, x] = self._threshold(values[tile], _part_of(valid, tile))

        mask = np.empty(values.shape, np.uint8)
        for z, z_position in enumerate(along_z.positions):
            plane_grid = _interpolate(grid, z_position)
            tile_rows = _interpolate(plane_grid.T, along_x.positions).T
            for y in range(0, len(along_y.positions), _ROWS_AT_ONCE):
                rows = slice(y, y + _ROWS_AT_ONCE)
                strip = (z, rows)
                thresholds = _interpolate(tile_rows, along_y.positions[rows])
                mask[strip] = self._foreground(values[strip], _part_of(valid, strip), thresholds)
                if heights is not None:
                    heights[strip] = thresholds
        return mask

    def _threshold(self, values: Array, valid: Array | None) -> float:
        """Return one tile's threshold."""
        histogram = histogram_of(values, valid)
        if len(histogram.counts) < 2:  # flat or empty
            return self.global_threshold
        (threshold,) = self.base.run(Levels(histogram, self.base.bins)).thresholds
        return min(max(float(threshold), self.allowed.low), self.allowed.high)

    def _foreground(self, values: Array, valid: Array | None, thresholds: Array) -> Array:
        selected = values <= thresholds if self.base.dark else values > thresholds
        counted = usable(values, valid)
        if counted is not None:
            selected &= counted.astype(bool, copy=False)
        return selected


def _part_of(valid: Array | None, index: tuple[int | slice, ...]) -> Array | None:
    if valid is None:
        return None
    return valid[index]


def _tiles_in_block(frame_edges: Array, origin: int, length: int) -> _AxisTiles:
    edges = np.unique((frame_edges - origin).clip(0, length))
    centres = (edges[:-1] + edges[1:] - 1) / 2
    return _AxisTiles(
        slices=[slice(start, stop) for start, stop in pairwise(edges)],
        positions=np.interp(np.arange(length), centres, np.arange(len(centres))),
    )


def _interpolate(rows: Array, positions: Array | np.float64) -> Array:
    """Interpolate along the first axis, leaving equal neighbours exactly as they are."""
    before = positions.astype(int)
    after = np.minimum(before + 1, len(rows) - 1)
    other_axes = (1,) * (rows.ndim - 1)
    fraction = np.reshape(positions - before, np.shape(positions) + other_axes)
    return np.asarray(rows[before] + fraction * (rows[after] - rows[before]))


def _base_methods() -> list[str]:
    return [method.name for method in METHODS.values() if not method.local and not method.manual]


@declare(
    "tiled",
    label="Tiled",
    group=GROUP,
    advice="A global method that follows uneven light, like CellProfiler's adaptive mode.",
    parameters=(
        Parameter(
            "base",
            "otsu",
            "The method for each tile.",
            kind="choice",
            choices=_base_methods,
            other_names=lambda name: METHODS[name].other_names,
        ),
        Parameter(
            "tile",
            64,
            "A tile's side in pixels; a few objects.",
            low=1,
            high=MAX_SIZE,
            kind="sizes",
        ),
        Parameter(
            "lower", 0.7, "The lowest threshold, as a multiple of the global one.", low=0, high=1
        ),
        Parameter("upper", 1.5, "The highest threshold, likewise.", low=1, high=1000),
    ),
    local=True,
    also_known_as=("adaptive", "adaptive Otsu", "local Otsu", "local median"),
)
def tiled(
    levels: Levels, shape: Shape, dark: bool, base: str, tile: Sizes, lower: float, upper: float
) -> Tiles:
    """Threshold each tile with `base`, within `lower` to `upper` times the global threshold.

    The limits keep a tile without objects from cutting through its noise. They are multiples of
    the threshold's distance from the background's end of the range, so an offset does not matter.
    """
    usual = robust_range(levels)
    if dark:
        config = configure(base, foreground="dark", bins=levels.bins)
        background = usual.high
    else:
        config = configure(base, foreground="bright", bins=levels.bins)
        background = usual.low

    result = config.run(levels)
    global_threshold = float(result.thresholds[0])
    distance = global_threshold - background
    low, high = sorted([background + lower * distance, background + upper * distance])
    return Tiles(
        edges=_tile_edges(shape, tile),
        base=config,
        global_threshold=global_threshold,
        allowed=IntensityRange(low=low, high=high),
        notes=result.notes,
    )


def _tile_edges(shape: Shape, tile: Sizes) -> tuple[Array, ...]:
    """Return the edges that divide each axis evenly into tiles of about the side `tile`."""
    edges = []
    tile_count = 1
    for length, side in zip(shape, per_axis("tile", tile, shape), strict=True):
        tiles_along = max(round(length / max(side, 1)), 1)
        edges.append(np.arange(tiles_along + 1) * length // tiles_along)
        tile_count *= tiles_along
    if tile_count > max(math.prod(shape) / _LEAST_PIXELS, _FEW_TILES):
        raise ThresholdError(f"tile is {tile}, too small for a histogram. Use 8 or more.")
    return tuple(edges)
