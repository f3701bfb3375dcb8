"""Redraw the edges at a share of each object's own brightness."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...core.arrays import AnyArray, Array, both
from ...core.filters import box
from ...core.filters.floats import float_dtype
from ...image.grid import Grid
from ...image.pixels import Pixels
from ..kinds import MaskEdit, Thresholded
from ..settings import MAX_SIZE, Dimension, setting

_OBJECT_RADII = 1  # within which the foreground is averaged
_BACKGROUND_RADII = 2  # far enough to leave the object from its centre


class Edge(MaskEdit):
    """Threshold again near each object, between its own mean and that of the background near it.

    One global threshold cuts bright objects wide and dim ones narrow.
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
        detail=True,
        gt=0,
        le=MAX_SIZE,
    )

    def _box(self, grid: Grid, radii: int) -> tuple[int, ...]:
        return tuple(round(radii * reach) for reach in grid.reach(self.edge_radius))

    def apply(self, mask: AnyArray, source: Thresholded) -> AnyArray:
        channel = replace(source.channel, mask=mask, regions=None)
        halo = self._box(source.grid, _BACKGROUND_RADII)
        return channel.map(partial(self._redraw, source.grid), bool, halo)

    def _redraw(self, grid: Grid, pixels: Pixels) -> Array:
        valid = pixels.usable()
        mask = np.asarray(pixels.mask, bool)
        values = pixels.values.astype(float_dtype(pixels.values.dtype), copy=False)
        if pixels.dark:
            values = -values
        foreground = box.mean(values, both(valid, mask), self._box(grid, _OBJECT_RADII))
        background = box.mean(values, both(valid, ~mask), self._box(grid, _BACKGROUND_RADII))
        redrawn = values > background + self.edge * (foreground - background)
        if valid is not None:
            redrawn &= valid

        stays = np.isnan(background)  # deep inside a large object
        if pixels.saturated is not None:
            stays |= pixels.saturated
        return np.where(stays, mask, redrawn)

    def describe(self, unit: str) -> str:
        return f"edges were redrawn at {self.edge:.8g} of the local contrast of each object"
