"""From an image to the channel that is really thresholded."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..core.arrays import Array
from ..core.blocks import NO_HALO
from ..image.canonical import CanonicalImage
from ..image.channels import ChannelChoice, pick_channel
from ..image.grid import Grid
from ..image.pixels import Channel, Pixels
from ..recipe.plan import Plan
from ..steps.kinds import Filter, PeakFinder, RegionRule


@dataclass(frozen=True)
class Preparation:
    """The part of a plan that the prepared channel depends on, and so the key of its cache."""

    channel: ChannelChoice
    rules: tuple[RegionRule, ...]
    filters: tuple[Filter, ...]
    grid: Grid
    dark: bool
    peak_finders: tuple[PeakFinder, ...] = ()

    @classmethod
    def of(cls, plan: Plan, image: CanonicalImage) -> "Preparation":
        """Return what `plan` does to `image` before it is surveyed."""
        rules = plan.steps_of(RegionRule)
        filters = plan.steps_of(Filter)
        finders = plan.steps_of(PeakFinder)
        if not filters and not finders:  # only they read the unit and the polarity
            return cls(plan.channel, rules, (), image.grid(), dark=False)
        return cls(plan.channel, rules, filters, plan.grid(image), plan.method.dark, finders)


def raw_channel(image: CanonicalImage, preparation: Preparation) -> Channel:
    """Pick the channel, and find the pixels that take part."""
    channel = pick_channel(image, preparation.channel)
    for rule in preparation.rules:
        channel = rule.apply(channel, image)
    return replace(channel, dark=preparation.dark)


def prepare(image: CanonicalImage, preparation: Preparation) -> Channel:
    """Return the raw channel after the filters, with any peaks; lazily if the image is lazy."""
    channel = _filtered(raw_channel(image, preparation), preparation)
    for finder in preparation.peak_finders:
        channel = finder.apply(channel, preparation.grid)
    return channel


def _filtered(raw: Channel, preparation: Preparation) -> Channel:
    if not preparation.filters:
        return raw
    grid = preparation.grid
    filters = [step.fitted(raw, grid) for step in preparation.filters]

    # All filters run on a block in one go, so their halos add up.
    halo = NO_HALO
    dtype = raw.values.dtype
    for step in filters:
        halo = tuple(np.add(halo, step.halo(grid)).tolist())
        dtype = step.dtype(dtype)
    unfiltered = Channel(raw.values, raw.valid, dark=raw.dark)
    values = unfiltered.map(partial(_filter_block, filters, grid), dtype.newbyteorder("="), halo)
    return replace(raw, values=values)


def _filter_block(filters: list[Filter], grid: Grid, raw: Pixels) -> Array:
    valid = raw.usable()
    values = raw.values
    for step in filters:
        values = step.apply(replace(raw, values=values, valid=valid), grid)
        if valid is not None:
            values[~valid] = 0  # any number will do, but not the NaN or infinity it may have left
    if valid is not None and raw.values.dtype.kind == "f":
        values[~valid] = np.nan  # some were excluded only by being NaN, and must stay so
    return values
