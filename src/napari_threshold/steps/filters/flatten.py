"""Divide by an uneven background, as transmitted light calls for."""

from typing import Self

import numpy as np

from ...core.arrays import Array
from ...core.blocks import Halo
from ...core.filters import extremes
from ...core.notes import ThresholdError
from ...image.grid import Grid
from ...image.pixels import Channel, Pixels
from ..kinds import Filter
from ..settings import MAX_SIZE, Dimension, setting

_BOX_FILTERS = 2  # one after another, so that their reaches add up
_MOST_RATIO = 1000  # between a pixel and its background, so that black has a logarithm


class Flatten(Filter):
    """Take ln(pixel / background), where the background is the opening by a box.

    For dark objects it is the closing, and they become negative: their optical density, which is
    the same in the bright middle of a well and at its dim wall. Unlike that of `Background`, this
    background is not smoothed, so a sharp edge such as the wall leaves no trace.
    """

    order = 12  # after Smooth, since a box's extreme follows the noise
    working_bytes = 12

    flatten: float | None = setting(
        None,
        "Flatten radius",
        "Divide by the background, and take the logarithm: for brightfield and phase contrast "
        "under uneven light. Choose it larger than the objects' half width.",
        dimension=Dimension.LENGTH,
        is_radius=True,
        gt=0,
        le=MAX_SIZE,
    )
    flatten_floor: float = setting(
        0.0,
        "Least light",
        "Intensities below this count as this, so that the noise in black parts of the image, "
        "such as around a well, stays flat.",
        detail=True,
        ge=0,
    )

    def _radius(self, grid: Grid) -> tuple[int, ...]:
        return grid.radius(self.flatten or 0)

    def fitted(self, raw: Channel, grid: Grid) -> Self:
        if not any(self._radius(grid)) and max(grid.shape[1:]) > 1:
            raise ThresholdError("prepare.flatten is less than a pixel, so nothing would be left.")
        return self

    def halo(self, grid: Grid) -> Halo:
        return tuple(_BOX_FILTERS * radius for radius in self._radius(grid))

    def apply(self, pixels: Pixels, grid: Grid) -> Array:
        dtype = self.dtype(pixels.values.dtype)
        limits = np.finfo(dtype)
        floor = min(max(self.flatten_floor, float(limits.tiny)), float(limits.max))
        values = np.maximum(pixels.values.astype(dtype, copy=False), floor)
        if pixels.dark:
            background = -_opening(-values, pixels.valid, self._radius(grid))
        else:
            background = _opening(values, pixels.valid, self._radius(grid))
        with np.errstate(over="ignore", invalid="ignore"):  # beside black, and where not valid
            ratios = values / background
        np.clip(ratios, 1 / _MOST_RATIO, _MOST_RATIO, out=ratios)
        return np.asarray(np.log(ratios, out=ratios))

    def effect(self) -> str:
        return "flattened"

    def describe(self, unit: str) -> str:
        clause = f"divided by their morphological background (radius {self.flatten:g} {unit}"
        if self.flatten_floor:
            clause += f", least intensity {self.flatten_floor:g}"
        return clause + ") and log-transformed"


def _opening(values: Array, valid: Array | None, radius: tuple[int, ...]) -> Array:
    """Open by boxes that may stick out of the valid pixels, or a slope's end would be cut off."""
    if valid is not None:
        values = np.where(valid, values, np.inf)
    padded = np.pad(values, [(reach, reach) for reach in radius], constant_values=np.inf)
    opened = extremes.maximum(extremes.minimum(padded, None, radius), None, radius)
    inner = (slice(r, r + length) for r, length in zip(radius, values.shape, strict=True))
    return opened[tuple(inner)]
