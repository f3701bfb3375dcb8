"""Bring out spots of one size."""

from typing import Self

from ...core.arrays import Array
from ...core.blocks import Halo
from ...core.filters.laplacian import (
    SIGMAS_IN_WIDTH,
    laplacian_of_gaussian,
    laplacian_reach,
    without_edges,
)
from ...core.notes import ThresholdError
from ...image.grid import Grid
from ...image.pixels import Channel, Pixels
from ..kinds import Filter
from ..settings import MAX_SIZE, Dimension, setting

MAX_DIAMETER = 256  # pixels
_LEAST_DIAMETER = 0.5  # pixels; less is more likely a size in the wrong unit


class Spots(Filter):
    """The scale-normalised Laplacian of Gaussian, which also takes away the background.

    Bright spots become positive, and dark ones negative.
    """

    order = 30
    working_bytes = 24

    spots: float | None = setting(
        None,
        "Spot diameter",
        "Bring out spots that are this wide at half their height, and take away the glow around "
        "them. A smaller size tells close spots apart; a larger one finds fainter spots.",
        dimension=Dimension.LENGTH,
        gt=0,
        le=MAX_SIZE,
    )
    spot_depth: float | None = setting(
        None,
        "Spot depth",
        "The spots' length along Z, which a microscope draws out. By default their diameter.",
        dimension=Dimension.LENGTH,
        detail=True,
        stacks_only=True,
        when_empty="diameter",
        gt=0,
        le=MAX_SIZE,
    )
    ignore_edges: bool = setting(
        False,
        "Ignore edges",
        "Keep the rim of a bright nucleus or cell from passing for a row of spots. Spots on the "
        "very rim come out a little weaker.",
        detail=True,
    )

    def _sigmas(self, grid: Grid) -> tuple[float, ...]:
        diameter = self.spots or 0
        _, *in_plane = grid.reach(diameter / SIGMAS_IN_WIDTH)
        along_z, _, _ = grid.reach((self.spot_depth or diameter) / SIGMAS_IN_WIDTH)
        return (along_z, *in_plane)

    def fitted(self, raw: Channel, grid: Grid) -> Self:
        if max(self._sigmas(grid)) * SIGMAS_IN_WIDTH > MAX_DIAMETER:
            raise ThresholdError(
                f"prepare.spots or prepare.spot_depth is above {MAX_DIAMETER} pixels. "
                "For objects that large, subtract the background instead."
            )
        if (self.spots or 0) < _LEAST_DIAMETER * min(grid.pixel_size()):
            raise ThresholdError("prepare.spots is less than half a pixel. Check its unit.")
        return self

    def halo(self, grid: Grid) -> Halo:
        return laplacian_reach(self._sigmas(grid))

    def apply(self, pixels: Pixels, grid: Grid) -> Array:
        sigmas = self._sigmas(grid)
        response = laplacian_of_gaussian(pixels.values, pixels.valid, sigmas)
        if self.ignore_edges:
            return without_edges(response, pixels.values, pixels.valid, sigmas)
        return response

    def effect(self) -> str:
        return "spot filter"

    def describe(self, unit: str) -> str:
        sigmas = f"σ = {(self.spots or 0) / SIGMAS_IN_WIDTH:.3g} {unit}"
        if self.spot_depth is not None:
            sigmas += f", and {self.spot_depth / SIGMAS_IN_WIDTH:.3g} {unit} along Z"
        text = f"filtered for spots with a scale-normalised Laplacian of Gaussian ({sigmas})"
        if self.ignore_edges:
            text += ", reduced in proportion to the local gradient to suppress edges"
        return text
