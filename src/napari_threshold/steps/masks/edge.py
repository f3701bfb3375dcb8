"""Redraw the edges at a share of each object's own brightness."""

import math
from dataclasses import replace
from functools import partial
from typing import Self

import numpy as np

from ...core.arrays import AnyArray, Array, both
from ...core.filters import box
from ...core.filters.floats import float_dtype
from ...core.threads import side_by_side
from ...image.grid import Grid
from ...image.pixels import Pixels, frames_with_pixels
from ...objects.components import Components
from ..kinds import MaskContext, MaskEdit
from ..settings import MAX_SIZE, Dimension, setting

# How far the means reach, in radii of a typical object.
_FOREGROUND = 1
_BACKGROUND = 2  # far enough to leave an object from its centre
_MORE_LOOKS = 2  # each grows by a radius: enough to cross a long object from a seed at its end
_SPECK = 0.5  # of the square or cube on an object's radius: too small to show a straight side
_NEARBY = 1 / 8  # of the way to the background or the object's brightness, whichever is nearer

# What a redrawn pixel is. A patch of growth is judged by the highest of these that it holds.
_SELECTED = 1
_CUT_SHORT = 2  # beside it, no foreground is in sight


class Edge(MaskEdit):
    """Threshold again near each object, between its own mean and that of the background near it.

    One global threshold cuts bright objects wide and dim ones narrow. A dim object may have only a
    few pixels above it, and then grows. If it is still growing where its seed is out of sight, its
    outline would be that of the box in which the mean is taken, and not the image's. So it grows
    on from there, and if it never comes to an end, it stays as the threshold drew it.
    """

    section = "adjust"
    order = 20
    needs_outermost_class = True
    can_remove_all = True
    stored_bytes = 4
    working_bytes = 8

    edge: float | None = setting(
        None,
        "Edge",
        "Redraw each edge at this share of the way from the nearby background to the object's "
        "own brightness.",
        gt=0,
        lt=1,
    )
    edge_radius: float = setting(
        8.0,
        "Object radius",
        "The radius of a typical object.",
        dimension=Dimension.LENGTH,
        is_radius=True,
        detail=True,
        gt=0,
        le=MAX_SIZE,
    )

    def apply(self, mask: AnyArray, context: MaskContext) -> AnyArray:
        first = self._redrawn(mask, context)
        unfinished = self._unfinished(first, mask, context.grid)
        if unfinished is None:
            return first != 0

        seeds = mask
        for _ in range(_MORE_LOOKS):
            seeds = seeds | unfinished
            latest = self._redrawn(seeds, context)
            unfinished = self._unfinished(latest, seeds, context.grid)
            if unfinished is None:
                break

        # Growth must hang on to what the first look found, or noise would spread.
        marks = (first != 0).astype(np.uint8)
        if unfinished is not None:
            marks = np.where(unfinished, np.uint8(_CUT_SHORT), marks)
        growth = Components(both(latest != 0, ~mask), diagonals=True, marks=marks)
        return both(latest != 0, mask) | growth.paint(growth.highest_marks == _SELECTED, bool)

    def _unfinished(self, redrawn: AnyArray, seeds: AnyArray, grid: Grid) -> AnyArray | None:
        """Return the patches of growth that were cut short, and are no mere specks; or None."""
        if not frames_with_pixels(redrawn == _CUT_SHORT).any():
            return None
        patches = Components(both(redrawn != 0, ~seeds), diagonals=True, marks=redrawn)
        speck = math.prod(reach + 1 for reach in self._box(grid, _FOREGROUND)) * _SPECK
        is_unfinished = (patches.highest_marks == _CUT_SHORT) & (patches.inventory.sizes > speck)
        if not is_unfinished.any():
            return None
        return patches.paint(is_unfinished, bool)

    def _box(self, grid: Grid, radii: int) -> tuple[int, ...]:
        return tuple(round(radii * reach) for reach in grid.reach(self.edge_radius))

    def _redrawn(self, mask: AnyArray, context: MaskContext) -> AnyArray:
        halo = tuple(reach + 1 for reach in self._box(context.grid, _BACKGROUND))  # and a neighbour
        channel = replace(context.channel, mask=mask, regions=None)
        return channel.map(partial(self._redraw_block, context.grid), np.uint8, halo)

    def _redraw_block(self, grid: Grid, pixels: Pixels) -> Array:
        valid = pixels.usable()
        mask = np.asarray(pixels.mask, bool)
        values = pixels.values.astype(float_dtype(pixels.values.dtype), copy=False)
        if pixels.dark:
            values = -values

        sight = self._box(grid, _FOREGROUND)
        foreground, background = side_by_side(
            lambda: box.mean(values, both(valid, mask), sight),
            lambda: box.mean(values, both(valid, ~mask), self._box(grid, _BACKGROUND)),
        )
        out_of_sight = np.isnan(foreground)
        cuts = np.subtract(foreground, background, out=foreground)
        cuts *= self.edge
        cuts += background
        selected = both(valid, values > cuts)
        stays = np.isnan(background)  # deep inside a large object
        if pixels.saturated is not None:
            stays |= pixels.saturated
        np.copyto(selected, mask, where=stays)

        redrawn = selected * np.uint8(_SELECTED)
        redrawn[selected & ~mask & _beside(out_of_sight, sight)] = _CUT_SHORT
        return redrawn

    def nearby(self, stricter: bool) -> Self:
        edge = self.edge or 0
        change = _NEARBY * min(edge, 1 - edge)
        if stricter:
            return self.model_copy(update={"edge": edge + change})
        return self.model_copy(update={"edge": edge - change})

    def describe(self, unit: str) -> str:
        return f"edges were redrawn at {self.edge:.8g} of the local contrast of each object"


def _beside(marks: Array, sight: tuple[int, ...]) -> Array:
    """Tell which pixels have a marked neighbour, along the axes on which `sight` reaches."""
    beside = np.zeros(marks.shape, bool)
    for axis, reach in enumerate(sight):
        if reach:
            marks_along = np.moveaxis(marks, axis, 0)
            beside_along = np.moveaxis(beside, axis, 0)
            beside_along[1:] |= marks_along[:-1]
            beside_along[:-1] |= marks_along[1:]
    return beside
