"""Spots: a spot filter of their size, and Otsu's threshold on the heights of its peaks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, both
from ...core.filters import box
from ...core.filters.peaks import find_summits
from ...core.levels import Levels
from ...engine.prepare import Preparation, prepare
from ...engine.segmenter import Segmenter
from ...engine.structure import Structure
from ...image.canonical import CanonicalImage
from ...image.stains import find_stain
from ...recipe.plan import plan_of
from ...recipe.recipe import Recipe
from ...steps.background_level import selected_pixels
from ..evidence.spot_shape import SpotShape, spot_shape
from ..request import Request
from ..tidy import tidy

# The filter's size, in diameters of a spot. A finer one parts close spots, but passes more noise.
_FOR_FAINT_SPOTS = 0.9
_FOR_CLEAR_SPOTS = 0.7
_CLEAR = 20  # standard deviations, which leave room for that noise
_FINEST_FILTER = 2  # pixels; a finer one takes single pixels for spots
_REACH = 2  # diameters, which holds a spot of several times the usual area

# Otsu cuts at half the mean spot. But spots vary far more than noise, so the valley lies lower.
_FACTOR = 0.65
_NOISE_FLOORS = (4, 6, 8, 11, 16, 22, 32)  # the first will do where the noise is even

# Noise makes as many troughs as peaks, and spots make only peaks.
_DEEPEST_MOAT = 0.5  # of the peak beside it; the filter digs one around each spot
_MOSTLY_NOISE = 0.5  # troughs for each peak that passes
_HARDLY_NOISE = 0.1
_SWEPT_AWAY = 1 / 3  # of the peaks: a floor that leaves fewer took crowded spots for noise


class _Tally(NamedTuple):
    """How many peaks pass the threshold, and how many troughs are as deep."""

    peaks: float
    troughs: float


class _Trial(NamedTuple):
    """The peaks of a sample, and the depths of its troughs."""

    structure: Structure
    depths: Array


def recipe_for(samples: Sequence[CanonicalImage], base: Recipe, request: Request) -> Recipe:
    """Return the recipe for spots, puncta and foci."""
    shape = spot_shape([_frame(sample, base) for sample in samples], _known_dark(base, request))
    recipe = base.replace(
        method="otsu",
        foreground=_foreground(shape.dark),
        prepare=_filter(shape, request.size, samples[0]),
        adjust={"factor": _FACTOR},
        measure={"spot_signal": True},
    )
    return recipe.replace(adjust={"noise": _noise_floor(samples, recipe)})


def _known_dark(base: Recipe, request: Request) -> bool | None:
    if request.foreground is None and find_stain(base.channel, base.stains) is None:
        return None
    return base.foreground == "dark"


def _foreground(dark: bool) -> str:
    if dark:
        return "dark"
    return "bright"


def _frame(sample: CanonicalImage, base: Recipe) -> Array:
    """Return the ZYX floats that the spot filter will get, with NaN for the excluded pixels."""
    pixels = next(prepare(sample, Preparation.of(plan_of(base), sample)).frames())
    values = pixels.values.astype(np.result_type(pixels.values.dtype, np.float32))
    known = pixels.usable()
    if known is not None:
        values[~known] = np.nan
    return np.asarray(values)


def _filter(shape: SpotShape, size: float | None, sample: CanonicalImage) -> dict[str, object]:
    """Return the settings of the spot filter and of the peaks."""
    share = _FOR_FAINT_SPOTS
    if shape.clarity > _CLEAR:
        share = _FOR_CLEAR_SPOTS
    diameter = size or shape.diameter
    settings: dict[str, object] = {
        "spots": tidy(max(share * diameter, _FINEST_FILTER)),
        "peaks": True,
    }
    reach = _REACH * max(diameter, _FINEST_FILTER)
    if shape.planes is not None:
        plane_spacing, _, _ = sample.grid().aspect
        depth = shape.planes * plane_spacing
        settings["spot_depth"] = tidy(share * depth)
        reach = max(reach, depth)
    settings["peak_reach"] = tidy(reach)
    return settings


def _noise_floor(samples: Sequence[CanonicalImage], recipe: Recipe) -> float | None:
    """Return the floor that the troughs call for.

    It is higher where part of the field, such as a cell, is noisier than the rest. There is none
    where the spots are so crowded that the lower peaks are spots too.
    """
    trials = [_trial(sample, recipe) for sample in samples]
    usual, *higher = _NOISE_FLOORS
    bare = _tally(trials, None)
    floored = _tally(trials, usual)
    if floored.peaks < _SWEPT_AWAY * bare.peaks and bare.troughs < _MOSTLY_NOISE * bare.peaks:
        return None
    if floored.peaks == 0 or floored.troughs <= _MOSTLY_NOISE * floored.peaks:
        return usual
    for floor in higher:
        tally = _tally(trials, floor)
        if tally.troughs <= _HARDLY_NOISE * tally.peaks or tally.peaks == 0:
            break
    return floor


def _trial(sample: CanonicalImage, recipe: Recipe) -> _Trial:
    structure = Segmenter(sample).run_for_mask(recipe)
    pixels = next(structure.channel.frames())
    heights = pixels.values
    if pixels.dark:
        heights = -heights
    usable = pixels.usable()
    reach = sample.grid().radius(recipe.prepare.peak_reach)
    highest_nearby = box.maximum(heights, usable, reach)
    is_no_moat = both(-heights > _DEEPEST_MOAT * highest_nearby, usable)
    troughs = find_summits(np.where(is_no_moat, -heights, -np.inf), reach)
    return _Trial(structure, -heights[tuple(troughs.T)])


def _tally(trials: list[_Trial], noise: float | None) -> _Tally:
    peaks = 0.0
    troughs = 0
    for structure, depths in trials:
        floored = structure.redecided(structure.recipe.replace(adjust={"noise": noise}))
        for group, decision in floored.decisions.items():
            for threshold in decision.thresholds:
                levels = Levels(structure.histograms[group])
                peaks += selected_pixels(levels, threshold, structure.channel.dark)
                troughs += int(np.count_nonzero(depths > abs(threshold)))
    return _Tally(peaks, troughs)
