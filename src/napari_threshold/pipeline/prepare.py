"""From a stack to the signal that is really thresholded."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..core.arrays import AnyArray, Array, both, usable
from ..core.blocks import Block, map_blocks
from ..core.count import histogram_of
from ..core.notes import Note, ThresholdError
from . import filters
from .channel import pick
from .recipes.recipe import Prepare, Recipe
from .stack import Stack

MAX_MEDIAN = 4096  # pixels in the box
MAX_SIGMA = 256  # pixels


@dataclass(frozen=True, eq=False)
class Signal:
    """TZYX arrays. None stands for all pixels valid, one region, and none saturated."""

    values: AnyArray
    valid: AnyArray | None
    zones: AnyArray | None  # regions that each have a threshold
    saturated: AnyArray | None  # not valid, yet in the top class
    notes: tuple[Note, ...]

    @property
    def arrays(self) -> list[AnyArray | None]:
        """The four arrays, in the order in which block functions take them."""
        return [self.values, self.valid, self.zones, self.saturated]


def signal_key(recipe: Recipe) -> tuple[object, ...]:
    """Return the parts of a recipe that `signal_of` reads."""
    prepare = recipe.prepare
    filtered = prepare.smooth != "none" or prepare.background
    geometry = (recipe.scope == "plane", recipe.unit) if filtered else None
    return (
        recipe.channel,
        recipe.region,
        prepare,
        geometry,
        prepare.background and recipe.foreground,
    )


def signal_of(stack: Stack, recipe: Recipe) -> Signal:
    """Pick the channel, find the pixels that count, and prepare them; lazily if they are lazy."""
    values, valid, notes = pick(stack, recipe.channel)
    region, prepare, saturated = recipe.region, recipe.prepare, None
    if region.each and stack.regions is None:
        raise ThresholdError(
            "The recipe asks for a threshold in each region, but there are no regions. "
            "Give regions, or turn off region.each."
        )
    if stack.regions is not None:
        valid = both(valid, stack.regions != 0)
    if region.ignore_zeros:
        valid = both(valid, values != 0)
    if region.ignore_saturated and len((found := histogram_of(values, valid)).counts) > 1:
        at_top = values == found._tops[-1]
        valid, saturated = both(valid, ~at_top), both(valid, at_top)
    if prepare != Prepare(size=prepare.size):
        values = _prepared(stack, recipe, values, valid)
    return Signal(values, valid, stack.regions if region.each else None, saturated, tuple(notes))


def _prepared(stack: Stack, recipe: Recipe, values: AnyArray, valid: AnyArray | None) -> AnyArray:
    prepare, planar = recipe.prepare, recipe.scope == "plane"
    size = stack.reach(prepare.size, recipe.unit, planar) if prepare.smooth != "none" else (0,) * 3
    wide = stack.reach(prepare.background, recipe.unit, planar) if prepare.background else (0,) * 3
    box, background = (tuple(math.floor(r + 0.5) for r in radii) for radii in (size, wide))
    if prepare.smooth == "median" and math.prod(2 * r + 1 for r in box) > MAX_MEDIAN:
        raise ThresholdError(
            f"prepare.size gives a median of more than {MAX_MEDIAN:,} pixels. "
            "Choose a smaller size, or the mean."
        )
    if prepare.smooth == "gaussian" and max(size) > MAX_SIGMA:
        raise ThresholdError(f"prepare.size is above {MAX_SIGMA} pixels. Use the mean instead.")
    if prepare.background and not any(background) and max(stack.shape[2:]) > 1:
        raise ThresholdError("prepare.background is less than a pixel, so nothing would be left.")
    floor = 1.0
    if prepare.transform == "log" and values.dtype.kind == "f":
        # One step of an 8-bit picture, where the data has no natural step of its own.
        peak = abs(histogram_of(values, valid)._tops).max(initial=0)
        floor = min(1.0, float(peak) / 255) or 1.0
    smoothing = filters.gaussian_reach(size) if prepare.smooth == "gaussian" else box
    halo = tuple(a + 3 * b for a, b in zip(smoothing, background, strict=True))
    sizes = size if prepare.smooth == "gaussian" else box
    work = partial(_prepare, prepare, sizes, background, recipe.foreground == "dark", floor)
    keeps_levels = prepare == Prepare(smooth="median", size=prepare.size)
    dtype = values.dtype if keeps_levels else filters.real_dtype(values.dtype)
    return map_blocks(work, [values, valid], dtype.newbyteorder("="), halo)


def _prepare(
    prepare: Prepare,
    sizes: tuple[float, ...],
    background: tuple[int, ...],
    dark: bool,
    floor: float,
    _: Block,
    raw: Array,
    valid: Array | None,
) -> Array:
    valid = usable(raw, valid)
    if prepare.smooth == "none":
        values = raw.astype(filters.real_dtype(raw.dtype))
    else:
        values = getattr(filters, prepare.smooth)(raw, valid, sizes)
    if valid is not None:
        values[~valid] = 0
    if any(background):
        # An opening removes what is narrower than its box; the mean hides the box's corners.
        under = filters.extreme(values, valid, background, highest=dark)
        under = filters.extreme(under, valid, background, highest=not dark)
        values -= filters.mean(under, valid, background)
    if prepare.transform != "none":  # mirrored for negative values, to keep their order
        size = (
            np.sqrt(abs(values)) if prepare.transform == "sqrt" else np.log1p(abs(values) / floor)
        )
        values = np.copysign(size, values, out=size)
    if valid is not None:
        values[~valid] = np.nan if raw.dtype.kind == "f" else 0
    return np.asarray(values)
