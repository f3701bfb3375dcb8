"""Divide touching objects along the valleys of intensity between them.

Across an object the intensity curves downwards, and across the seam between two it curves upwards.
A pixel lies in a *valley* if its strongest upward curvature is large beside its strongest downward
one, and beside that of the texture nearby. A dim stretch of a rod is therefore none. What the
valleys leave of the objects are their *cores*, and each core becomes one object.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..core.arrays import AnyArray, Array, both, is_lazy, usable
from ..core.blocks import Block, Halo, map_blocks
from ..core.filters import box, extremes
from ..core.filters.curvature import curvature_reach, curvatures
from ..core.filters.floats import float_dtype
from ..core.filters.gaussian import gaussian
from ..core.threads import side_by_side
from ..image.pixels import Channel
from .basins import splitting_halo
from .components import Components
from .distance import distance
from .flood import flood

_SIGMA = 0.14  # of the width: evens out grain, but not the seam between neighbours
_LEAST_SIGMA = 0.7  # pixel widths
_LEAST_CORE = 0.35  # of the width: the side of the smallest square or cube that counts as a core
# A valley must curve this many times as much as the texture on the crests around it. That is held
# between two shares of the local contrast: a flat top has only noise, and a deep seam is real.
_ABOVE_TEXTURE = 8
_LEAST_CURVATURE = 0.012
_SURE_CURVATURE = 0.04
_KEEN = 0.3  # below this sharpness that floor sinks with it, or it alone would decide
_CREST = 0.5  # the most that a crest curves upwards, over how it curves downwards
_TEXTURE_BOXES = 2  # the radius in which texture is measured, in those of the contrast
_ROUNDING = 1e-5  # of the intensity: less contrast than this is an error of float32


@dataclass(frozen=True)
class ValleyFinder:
    """Splits objects of one width.

    Attributes
    ----------
    widths : tuple of float
        An object's width in pixels along Z, Y and X; 0 along Z to look at each plane by itself.
    aspect : tuple of float
        A pixel's ZYX size in pixel widths.
    dark : bool
        Whether the objects are dark, so that their valleys are bright.
    sharpness : float
        The least upward curvature of a valley, over the downward one.
    shape : float
        The weight of the distance from the background, against that of the intensity.
    """

    widths: tuple[float, ...]
    aspect: tuple[float, ...]
    dark: bool
    sharpness: float
    shape: float

    def split(self, parts: AnyArray, channel: Channel) -> AnyArray:
        """Return the TZYX `parts` with another value on each side of every valley."""
        arrays = [parts, channel.values, channel.valid]
        kept: dict[int, Array] | None = {}  # each frame's heights, if all is in memory anyway
        if any(map(is_lazy, arrays)):
            kept = None
        find_cores = partial(self._cores, kept)
        cores = Components(map_blocks(find_cores, arrays, parts.dtype, self._halo), False)
        least_size = math.prod(max(_LEAST_CORE * width, 1) for width in self.widths)
        is_seed = cores.inventory.sizes >= least_size
        seeds = cores.paint(np.cumsum(is_seed) * is_seed, np.int32)
        halo = tuple(np.add(self._halo, splitting_halo(self.aspect)).tolist())
        return map_blocks(partial(self._flooded, kept), [*arrays, seeds], np.int64, halo)

    @property
    def _sigmas(self) -> tuple[float, ...]:
        sigmas = []
        for width, side in zip(self.widths, self.aspect, strict=True):
            if width:
                sigmas.append(max(_SIGMA * width, _LEAST_SIGMA / side))
            else:
                sigmas.append(0)
        return tuple(sigmas)

    @property
    def _box(self) -> tuple[int, ...]:
        """The radius in which a pixel sees both an object's middle and its surroundings."""
        return tuple(math.ceil(width) for width in self.widths)

    @property
    def _depth(self) -> float:
        """The width in pixel widths."""
        return max(max(np.multiply(self.widths, self.aspect)), 1)

    @property
    def _halo(self) -> Halo:
        halo = []
        for radius, reach, side in zip(
            self._box, curvature_reach(self._sigmas), self.aspect, strict=True
        ):
            heights = max(2 * radius, math.ceil(self._depth / side))  # the contrast, and the domes
            halo.append(heights + reach + _TEXTURE_BOXES * radius)
        return tuple(halo)

    def _cores(
        self,
        kept: dict[int, Array] | None,
        block: Block,
        parts: Array,
        values: Array,
        valid: Array | None,
    ) -> Array:
        if not parts.any():
            return parts
        valid = usable(values, valid)
        heights, contrast = self._relief(parts, values, valid)
        if kept is not None:
            kept[block.frame] = heights
        downward, *_, upward = curvatures(heights, valid, self._sigmas)
        inside = parts != 0
        texture = self._texture(upward, both(valid, inside & (upward < -_CREST * downward)))

        at = np.flatnonzero(both(valid, inside))  # the background needs no verdict
        contrast = contrast.take(at)
        least = _ABOVE_TEXTURE * texture.take(at)
        least = np.clip(least, _LEAST_CURVATURE * contrast, _SURE_CURVATURE * contrast)
        least *= min(self.sharpness / _KEEN, 1)
        in_valley = upward.take(at) > np.maximum(-self.sharpness * downward.take(at), least)
        cores = parts.copy()
        cores.put(at[in_valley], 0)
        return cores

    def _flooded(
        self,
        kept: dict[int, Array] | None,
        block: Block,
        parts: Array,
        values: Array,
        valid: Array | None,
        seeds: Array,
    ) -> Array:
        def landscape() -> Array:
            counted = usable(values, valid)
            if kept is not None:
                heights = kept.pop(block.frame)
            else:
                heights, _ = self._relief(parts, values, counted)
            return _without_nan(gaussian(heights, counted, self._sigmas))

        return flood(parts, seeds, landscape)

    def _relief(self, parts: Array, values: Array, valid: Array | None) -> tuple[Array, Array]:
        """Return the heights, from intensity and shape, and the contrast near each pixel."""
        heights = self._intensity(values, valid)
        if not self.shape:
            return heights, self._contrast(heights, valid)
        contrast, domes = side_by_side(
            lambda: self._contrast(heights, valid), lambda: self._domes(parts)
        )
        heights += contrast * domes
        return heights, contrast

    def _intensity(self, values: Array, valid: Array | None) -> Array:
        """Return the values as new floats that are high in the objects."""
        heights = values.astype(float_dtype(values.dtype))
        if valid is not None:
            heights[~valid] = 0
        if self.dark:
            np.negative(heights, out=heights)
        return heights

    def _contrast(self, heights: Array, valid: Array | None) -> Array:
        """Return the range of the intensity near each pixel, without the boxes' corners."""
        highest = extremes.maximum(heights, valid, self._box)
        lowest = extremes.minimum(heights, valid, self._box)
        ranges = np.subtract(highest, lowest, out=highest)
        rounding = np.abs(heights, out=lowest)
        rounding *= _ROUNDING
        np.maximum(ranges, rounding, out=ranges)
        return box.mean(ranges, valid, self._box)

    def _texture(self, upward: Array, on_crest: Array) -> Array:
        """Return how much the crests near each pixel dip along their length."""
        radius = tuple(_TEXTURE_BOXES * reach for reach in self._box)
        return _without_nan(box.mean(np.maximum(upward, 0), on_crest, radius))

    def _domes(self, parts: Array) -> Array:
        """Return the distance from the background, which is `shape` in a typical middle."""
        distances = distance(parts != 0, self.aspect)
        np.minimum(distances, np.float32(self._depth), out=distances)
        distances *= np.float32(2 * self.shape / self._depth)
        return distances


def _without_nan(values: Array) -> Array:
    np.copyto(values, 0, where=np.isnan(values))
    return values
