"""Spots: a spot filter of their size, and Otsu's threshold on the heights of its peaks."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Array
from ...engine.prepare import Preparation, prepare
from ...image.canonical import CanonicalImage
from ...image.stains import find_stain
from ...recipe.plan import plan_of
from ...recipe.recipe import Recipe
from ..evidence.peak_trials import PeakTrial, Tally, peak_trial, tally
from ..evidence.regions import region_radius, regions_glow
from ..evidence.spot_shape import SpotShape, spot_shape
from ..request import Request
from ..tidy import tidy

# The filter's size, in diameters of a spot. A finer one parts close spots, but passes more noise.
_FOR_FAINT_SPOTS = 0.9
_FOR_CLEAR_SPOTS = 0.7
_CLEAR = 12  # standard deviations, which leave room for that noise
_FINEST_FILTER = 2  # pixels; a finer one takes single pixels for spots
_FOOT = 0.35  # the filter sharpens a spot: this share of its response is at half its real height
_REACH = 2  # diameters, which holds a spot of several times the usual area

# Within regions.
_OF_THE_REGION = 0.6  # of its radius; a wider blob is rather the region itself than a spot
_LARGEST_CELL = 150  # pixels of radius; a larger region may be a lit dish, with dark spots
# A small region has little room for troughs, so their absence says little.
_CROWDED_REGION = 2 / 3  # of all peaks pass; of those of texture, about half do

# Otsu cuts at half the mean spot. But spots vary far more than noise, so the valley lies lower.
_FACTOR = 0.65
_FACTOR_WITHOUT_EDGES = 0.55  # ignoring edges takes a greater share from weak spots
_NOISE_FLOOR = 4  # deviations
_FLOOR_WITHOUT_SPOTS = 6  # where nothing stands clear of the noise, and there is little to lose
_LADDER = 2 ** (np.arange(1, 13) / 2)  # by which the floor may be raised, or the factor lowered

# Noise makes as many troughs as peaks, and spots make only peaks. These are troughs for each peak.
_MOSTLY_NOISE = 0.5
_HARDLY_NOISE = 0.1

# Peaks near the threshold, for each that passes.
_IN_A_VALLEY = 0.1
_ON_A_SLOPE = 0.5
_MANY_MORE = 1.5  # times as many spots above a lower valley: a few clumps had drawn Otsu up
_POPULATION = 8  # peaks; fewer may lie beyond a valley by chance
_NO_MERE_CLUMPS = 0.1  # of the peaks that passed; clumps are rarer

_CROWDED = 0.2  # of all peaks pass, in a field that is full of spots
_SWEPT_AWAY = 2 / 3  # of those: a floor that leaves fewer took spots for noise
_BOUND = 0.7  # of such a field's threshold, which leaves room for a dimmer one


def recipe_for(samples: Sequence[CanonicalImage], base: Recipe, request: Request) -> Recipe:
    """Return the recipe for spots, puncta and foci."""
    frames = [_frame(sample, base) for sample in samples]
    radius = region_radius(samples)
    dark = _known_dark(base, request)
    in_cells = radius < _LARGEST_CELL
    if (
        dark is None
        and in_cells
        and all(regions_glow(one, plan_of(base).channel) for one in samples)
    ):
        dark = False  # or in a negative control, the nucleoli would be counted
    shape = spot_shape(frames, dark, _OF_THE_REGION * radius)
    recipe = base.replace(
        method="otsu",
        foreground=_foreground(shape.dark),
        prepare=_filter(shape, request.size, samples[0]),
        adjust={"factor": _FACTOR},
        measure={"spot_signal": True},
    )
    trials = [peak_trial(sample, recipe) for sample in samples]
    crowded = [trial for trial in trials if _is_crowded(trial)]
    if crowded:
        return recipe.replace(adjust=_bound_for_blank_fields(crowded))

    usual_floor = _FLOOR_WITHOUT_SPOTS
    if shape.is_clear:
        usual_floor = _NOISE_FLOOR
    floor = _floor_above_texture(trials, usual_floor)
    factor = _factor_below_clumps(trials, floor)
    if recipe.prepare.ignore_edges:
        factor = min(factor, _FACTOR_WITHOUT_EDGES)
    return recipe.replace(adjust={"noise": floor, "factor": factor})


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
        "peak_foot": _FOOT,
    }
    if sample.regions is not None:  # such as nuclei, whose rims are edges
        settings["ignore_edges"] = True
    reach = _REACH * max(diameter, _FINEST_FILTER)
    if shape.planes is not None:
        plane_spacing, _, _ = sample.grid().aspect
        depth = shape.planes * plane_spacing
        settings["spot_depth"] = tidy(share * depth)
        reach = max(reach, depth)
    settings["peak_reach"] = tidy(reach)
    return settings


def _is_crowded(trial: PeakTrial) -> bool:
    """Tell whether the lower peaks are spots too, which a noise floor would take for noise."""
    bare = tally([trial])
    share = bare.peaks / max(_all_peaks([trial]), 1)
    if share <= _CROWDED or bare.troughs > _HARDLY_NOISE * bare.peaks:
        return False
    floor = _NOISE_FLOOR
    if _is_within_regions(trial):
        if share <= _CROWDED_REGION and not _is_in_a_valley(bare):
            return False
        floor = _FLOOR_WITHOUT_SPOTS  # so few peaks are noise that they may seem to reach far
    return tally([trial], noise=floor).peaks < _SWEPT_AWAY * bare.peaks


def _is_within_regions(trial: PeakTrial) -> bool:
    return trial.structure.image.regions is not None


def _all_peaks(trials: list[PeakTrial]) -> int:
    histograms = [each for trial in trials for each in trial.structure.histograms.values()]
    return int(sum(histogram.counts.sum() for histogram in histograms))


def _bound_for_blank_fields(crowded: list[PeakTrial]) -> dict[str, float]:
    """Return a fixed limit in the place of the noise floor."""
    decisions = [decision for trial in crowded for decision in trial.structure.decisions.values()]
    thresholds = [float(threshold) for decision in decisions for threshold in decision.thresholds]
    bound = tidy(_BOUND * min(thresholds, key=abs))
    if crowded[0].structure.channel.dark:
        return {"upper": bound}
    return {"lower": bound}


def _floor_above_texture(trials: list[PeakTrial], usual: float) -> float:
    """Return a higher floor if cells, which are rougher than the glass, pass the usual one."""
    first = tally(trials, noise=usual)
    is_mostly_noise = first.troughs > _MOSTLY_NOISE * first.peaks
    if first.peaks == 0 or not (is_mostly_noise or _is_on_a_slope(first)):
        return usual
    floors = [tidy(usual * step) for step in _LADDER]
    higher = {floor: tally(trials, noise=floor) for floor in floors}
    for floor, then in higher.items():
        loses_noise = first.troughs_in_sight > _MOSTLY_NOISE * (first.peaks - then.peaks)
        keeps_population = then.peaks >= max(_POPULATION, _NO_MERE_CLUMPS * first.peaks)
        if _is_in_a_valley(then) and (loses_noise or keeps_population):
            return floor
    if is_mostly_noise:
        for floor, then in higher.items():
            if then.troughs <= _HARDLY_NOISE * then.peaks or then.peaks == 0:
                return floor
    return usual


def _factor_below_clumps(trials: list[PeakTrial], floor: float) -> float:
    """Return a lower factor if a few clumps drew the threshold into the spots, or past them."""
    first = tally(trials, noise=floor)
    for step in _LADDER:
        factor = tidy(_FACTOR / step)
        then = tally(trials, noise=floor, factor=factor)
        if then.troughs > _HARDLY_NOISE * then.peaks:
            break
        if _is_within_regions(trials[0]) and then.peaks > _CROWDED_REGION * _all_peaks(trials):
            break  # below so many lies no valley, but the histogram's end
        gains_many = then.peaks > _MANY_MORE * first.peaks
        if _is_in_a_valley(then) and (gains_many or _is_on_a_slope(first)):
            return factor
    return _FACTOR


def _is_on_a_slope(counted: Tally) -> bool:
    return counted.near > _ON_A_SLOPE * counted.peaks


def _is_in_a_valley(counted: Tally) -> bool:
    return counted.near < _IN_A_VALLEY * counted.peaks
