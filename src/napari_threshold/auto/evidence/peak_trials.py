"""What a recipe that counts peaks makes of a sample, with the troughs to compare them with."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, both
from ...core.filters import extremes
from ...core.filters.peaks import find_summits
from ...engine.segmenter import Segmenter
from ...engine.structure import Structure
from ...image.canonical import CanonicalImage
from ...recipe.recipe import Recipe

_DEEPEST_MOAT = 0.5  # of the peak beside it; the spot filter digs one around each spot
_NEAR = 1.25  # a height within this factor of the threshold


class PeakTrial(NamedTuple):
    """The peaks of a sample, and the depths of its troughs."""

    structure: Structure
    depths: Array


class Tally(NamedTuple):
    """Counts at one threshold.

    Attributes
    ----------
    peaks, near : int
        The peaks that pass it, and those on either side that are near it.
    troughs, troughs_in_sight : int
        The troughs that are as deep, and those that are nearly as deep or deeper.
    """

    peaks: int
    near: int
    troughs: int
    troughs_in_sight: int


def peak_trial(sample: CanonicalImage, recipe: Recipe) -> PeakTrial:
    """Run a recipe that has a spot filter and counts peaks."""
    structure = Segmenter(sample).run_for_mask(recipe)
    pixels = next(structure.channel.frames())
    heights = pixels.values
    if pixels.dark:
        heights = -heights
    usable = pixels.usable()
    reach = sample.grid().radius(recipe.prepare.peak_reach)
    highest_nearby = extremes.maximum(heights, usable, reach)
    is_no_moat = both(-heights > _DEEPEST_MOAT * highest_nearby, usable)
    troughs = find_summits(np.where(is_no_moat, -heights, -np.inf), reach)
    return PeakTrial(structure, -heights[tuple(troughs.T)])


def tally(trials: Sequence[PeakTrial], **adjust: float) -> Tally:
    """Count in all trials, with these settings changed."""
    peaks = 0
    near = 0
    troughs = 0
    troughs_in_sight = 0
    for structure, depths in trials:
        sign = 1
        if structure.channel.dark:
            sign = -1
        adjusted = structure.redecided(structure.recipe.replace(adjust=adjust))
        for group, decision in adjusted.decisions.items():
            counts = structure.histograms[group].counts
            heights = sign * structure.histograms[group].levels
            for threshold in decision.thresholds:
                least = sign * threshold
                peaks += int(counts[heights > least].sum())
                near += int(counts[(heights > least / _NEAR) & (heights < least * _NEAR)].sum())
                troughs += int(np.count_nonzero(depths > least))
                troughs_in_sight += int(np.count_nonzero(depths > least / _NEAR))
    return Tally(peaks, near, troughs, troughs_in_sight)
