"""Reasons, read from the histogram, why a threshold may not mean what it seems to."""

import numpy as np

from ..core.arrays import Number
from ..core.levels import Levels
from ..core.notes import Note
from . import advice
from .populations import explained, has_two_humps, is_one_population

__all__ = ["FLAT", "ONE_POPULATION", "doubts", "excluded", "explained", "is_one_population"]

_FEW_PIXELS = 200  # too few for a histogram to have a shape

# Saturation is a spike at the top level.
_SATURATION_LEAST_LEVELS = 16  # with fewer, the image is more likely a mask or a class map
_SATURATION_LEAST_SHARE = 0.005  # less hardly changes a measurement
_SPIKE_NEIGHBOURS = 8  # the levels below the top, whose mean count evens out their noise
_SPIKE_HEIGHT = 10  # times that mean; a natural tail does not rise at its end

# Padding is a spike at zero with a gap above it. Clipped noise continues just above zero.
_PADDING_LEAST_LEVELS = 8  # with fewer, zero is more likely one of the image's classes
_PADDING_LEAST_SHARE = 0.01  # less is hardly taken for the background
_DARKEST_QUANTILE = 0.01  # of the other pixels: where they begin, strays aside
_BACKGROUND_QUANTILE = 0.25  # of the other pixels: their background, even in a crowded field
_GAP_SHARE = 0.3  # the least gap, as a share of that background
_GAP_STEPS = 4  # and in steps between levels, since low photon counts begin a step or two up

# Debris has captured a threshold that selects little and leaves two populations behind.
_DEBRIS_MOST_SHARE = 0.03  # more is a population of its own
_DEBRIS_LEAST_LEVELS = 16  # of the rest; a cut explains much of any few levels
_TWO_POPULATIONS = 0.7  # of the variance, explained by a cut; a Gaussian has 0.64

# A threshold is unstable if many pixels lie near it.
_NUDGE = 0.2  # what is near, as a share of the threshold's distance from the background's median
_UNSTABLE_FOREGROUND_SHARE = 0.4  # more than the blurred rims of distinct objects hold
_UNSTABLE_IMAGE_SHARE = 0.095  # so much of the whole image means a cut through a peak

FLAT = Note(
    "flat",
    "Every pixel has the same value, so there is nothing to separate.",
    "Check the channel, plane and region.",
)
ONE_POPULATION = Note(
    "one_population",
    "The histogram shows one population: the field may be blank, and the mask only noise.",
    advice.FOR_ONE_POPULATION.text(),
)


def excluded(count: int, why: str) -> tuple[Note, ...]:
    """Return the note, if any is due, that `count` pixels took no part."""
    if count <= 0:
        return ()
    pixels_are = "pixel is" if count == 1 else "pixels are"
    note = Note(
        "excluded",
        f"{count:,} {pixels_are} {why}.",
        "They take no part in the threshold, and are background in the result.",
    )
    return (note,)


def doubts(
    levels: Levels, thresholds: tuple[Number, ...], dark: bool, manual: bool
) -> tuple[Note, ...]:
    """Return the notes on a histogram and its `thresholds`, which a local method lacks.

    `manual` thresholds are the user's own choice, so their place among the populations is not
    questioned.
    """
    if len(levels) == 1:
        return (FLAT,)

    on_classes = None
    if thresholds:
        on_classes = _one_class(levels, thresholds, dark) or _only_outliers(levels, thresholds)
    found = [on_classes]

    has_shape = levels.total >= _FEW_PIXELS and len(levels) > 2
    if has_shape and not manual:
        if is_one_population(levels) and not has_two_humps(levels):
            found.append(ONE_POPULATION)
        elif len(thresholds) == 1 and on_classes is None:
            boundary = levels.below(thresholds[0])
            found.append(_debris(levels, boundary, dark) or _unstable(levels, boundary, dark))
    if has_shape:
        found.append(_saturated(levels))
        found.append(_padding(levels))
    return tuple(note for note in found if note is not None)


def _saturated(levels: Levels) -> Note | None:
    """Return a note if the top level holds far more pixels than those just below it."""
    at_top = levels.counts[-1]
    share = at_top / levels.total
    if len(levels) < _SATURATION_LEAST_LEVELS or share < _SATURATION_LEAST_SHARE:
        return None
    if levels.tops[-1] == 0:  # no camera's limit, but the flattened background of dark objects
        return None
    just_below = levels.counts[-1 - _SPIKE_NEIGHBOURS : -1].mean()
    if at_top < _SPIKE_HEIGHT * max(just_below, 1):
        return None
    return Note(
        "saturated",
        f"{share:.1%} of the pixels are saturated at {levels.tops[-1]:g}.",
        advice.FOR_SATURATED.text(),
    )


def _padding(levels: Levels) -> Note | None:
    """Return a note if many pixels are zero, and stand apart from the others."""
    if levels.tops[0] != 0 or len(levels) < _PADDING_LEAST_LEVELS:
        return None
    share = levels.counts[0] / levels.total
    if share < _PADDING_LEAST_SHARE:
        return None

    def height_of_others(quantile: float) -> float:
        level = levels.quantile(share + (1 - share) * quantile)
        return float(levels.x[level] - levels.x[0])

    gap = height_of_others(_DARKEST_QUANTILE)
    background = height_of_others(_BACKGROUND_QUANTILE)
    if gap < max(_GAP_SHARE * background, _GAP_STEPS):
        return None
    return Note(
        "padding",
        f"{share:.0%} of the pixels are exactly zero, apart from the rest: probably padding.",
        advice.FOR_PADDING.text(),
    )


def _one_class(levels: Levels, thresholds: tuple[Number, ...], dark: bool) -> Note | None:
    """Return a note if the lowest or the highest class is empty."""
    lowest_is_empty = levels.below(thresholds[0]) == 0
    highest_is_empty = levels.below(thresholds[-1]) == len(levels)
    if not lowest_is_empty and not highest_is_empty:
        return None
    if lowest_is_empty:
        selected = "nothing" if dark else "everything"
    else:
        selected = "everything" if dark else "nothing"
    return Note(
        "one_class",
        f"The threshold lies outside the image's values, {levels.bottoms[0]:g} to "
        f"{levels.tops[-1]:g}, so {selected} is selected.",
        "Check the threshold, or choose another method.",
    )


def _only_outliers(levels: Levels, thresholds: tuple[Number, ...]) -> Note | None:
    """Return a note if the lowest or the highest class holds only outliers."""
    lowest_stop = levels.below(thresholds[0])
    highest_start = levels.below(thresholds[-1])
    if highest_start >= levels.bulk.stop:
        count = levels.counts[highest_start:].sum()
    elif lowest_stop <= levels.bulk.start:
        count = levels.counts[:lowest_stop].sum()
    else:
        return None
    return Note(
        "outliers",
        f"The threshold separates only {count:g} outlying pixels from the rest.",
        advice.FOR_OUTLIERS.text(),
    )


def _debris(levels: Levels, boundary: int, dark: bool) -> Note | None:
    """Return a note if a small, extreme foreground leaves two populations in the background.

    `boundary` is the first level of the upper class.
    """
    background = slice(boundary, None) if dark else slice(None, boundary)
    counts = levels.counts[background]
    selected_share = 1 - counts.sum() / levels.total
    if selected_share > _DEBRIS_MOST_SHARE or len(counts) < _DEBRIS_LEAST_LEVELS:
        return None
    if explained(counts, levels.x[background]).max() < _TWO_POPULATIONS:
        return None
    return Note(
        "outliers",
        f"The threshold selects only the most extreme {selected_share:.1%}, and the rest still "
        "holds two populations: debris may have captured it.",
        advice.FOR_DEBRIS.text(),
    )


def _unstable(levels: Levels, boundary: int, dark: bool) -> Note | None:
    """Return a note if much of the mask changes when the threshold is nudged."""
    x = levels.x
    lower_share = levels.cumulative[boundary - 1] / levels.total
    if dark:
        selected_share = lower_share
        background_median = x[levels.quantile((1 + lower_share) / 2)]
    else:
        selected_share = 1 - lower_share
        background_median = x[levels.quantile(lower_share / 2)]

    threshold = (x[boundary - 1] + x[boundary]) / 2
    nudge = _NUDGE * abs(threshold - background_median)
    start, stop = np.searchsorted(x, [threshold - nudge, threshold + nudge])
    near = levels.counts[start:stop].sum()
    change = near / levels.total / selected_share
    if change < _UNSTABLE_FOREGROUND_SHARE and near < _UNSTABLE_IMAGE_SHARE * levels.total:
        return None
    return Note(
        "unstable",
        f"The threshold lies in no valley: a small change moves {min(change, 1):.0%} of the "
        "selected area.",
        advice.FOR_UNSTABLE.text(),
    )
