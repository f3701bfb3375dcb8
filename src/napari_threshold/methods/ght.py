"""Barron's generalized histogram thresholding, which spans Otsu, minimum error and percentiles.

It fits two Gaussians under two beliefs: that a class's standard deviation is τ, held with the
strength ν; and that the dark class's share is ω, held with the strength κ. For a class of w
pixels, which are the share π of all, and whose squared distances from their mean sum to d::

    σ² = (π·ν·τ² + d) / (π·ν + w)
    score = d/σ² + w·ln σ² − 2·(w + κ·ω)·ln w        (1 − ω for the bright class)

The threshold minimises the sum of the two scores.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, Number
from ..core.histogram import bin_ranges
from ..core.levels import Levels
from ..core.notes import ThresholdError
from .costs import costs_of, costs_starting_at, costs_stopping_at
from .criteria import LEVELS_FOR_A_SPREAD, NO_SPREAD, otsu_instead
from .cuts import class_sums
from .declaration import Parameter, declare
from .result import MethodResult

_GROUP = "Generalized"
_BARRON = "Barron (2020), European Conference on Computer Vision"
_NU = "Strength of the belief that a class's spread is tau. 0 is minimum error; large is Otsu."
_KAPPA = "Strength of the belief that the dark class's share is omega. Large is a percentile."
_OMEGA = "The expected share of the dark class."

_LARGEST = 1e100  # of a setting or an intensity range, so that ν·τ² stays a finite float
_LARGEST_RELATIVE = 1e80  # leaves room to multiply by the number of pixels
_LEAST_VARIANCE = 1e-30  # keeps its logarithm finite
_TIE = 1e-15  # scores within this share of the least differ by rounding only
_TOO_LARGE_FOR_FRACTIONS = 2**40  # beyond it, a float keeps too little of a fraction


class _Beliefs(NamedTuple):
    nu: float
    tau: float
    kappa: float
    omega: float


@declare(
    "ght",
    label="GHT",
    group=_GROUP,
    advice=(
        "Blends Otsu, minimum error and a percentile. The defaults suit 8-bit pages of handwriting."
    ),
    citation=_BARRON,
    parameters=(  # the defaults are the paper's
        Parameter("nu", 2**29.5, f"{_NU} In pixels.", low=0, high=_LARGEST, slider=(1e-2, 1e14)),
        Parameter(
            "tau",
            2**3.125,
            "The expected spread of a class.",
            low=0,
            high=_LARGEST,
            slider=(1e-2, 1e5),
        ),
        Parameter(
            "kappa", 2**22.25, f"{_KAPPA} In pixels.", low=0, high=_LARGEST, slider=(1e-2, 1e14)
        ),
        Parameter("omega", 2**-3.25, _OMEGA, low=0, high=1, slider=(0, 1)),
    ),
    also_known_as=("Barron", "generalized histogram"),
)
def ght(levels: Levels, nu: float, tau: float, kappa: float, omega: float) -> MethodResult:
    """Apply GHT in the paper's units: ν and κ in pixels, and τ in intensities."""
    if float(levels.values[-1]) - float(levels.values[0]) > _LARGEST:
        raise ThresholdError("The image's range is too large for ght's units. Use ght_relative.")
    beliefs = _Beliefs(nu=nu, tau=tau, kappa=kappa, omega=omega)
    return _most_probable(levels, beliefs, step=float(levels.step))


@declare(
    "ght_relative",
    label="GHT, relative",
    group=_GROUP,
    advice=(
        "GHT whose settings carry over between image sizes and bit depths. "
        "The defaults suit nuclei."
    ),
    citation=_BARRON,
    parameters=(
        Parameter(
            "nu", 8.0, f"{_NU} Per pixel.", low=0, high=_LARGEST_RELATIVE, slider=(1e-4, 1e4)
        ),
        Parameter(
            "tau",
            0.2,
            "The expected spread of a class, as a share of the image's standard deviation.",
            low=0,
            high=_LARGEST_RELATIVE,
            slider=(1e-3, 10),
        ),
        Parameter(
            "kappa", 0.1, f"{_KAPPA} Per pixel.", low=0, high=_LARGEST_RELATIVE, slider=(1e-4, 1e4)
        ),
        Parameter("omega", 0.5, _OMEGA, low=0, high=1, slider=(0, 1)),
    ),
    also_known_as=("relative GHT",),
)
def ght_relative(levels: Levels, nu: float, tau: float, kappa: float, omega: float) -> MethodResult:
    """Apply GHT with ν and κ per pixel, and intensities in units of their standard deviation."""
    mean = np.average(levels.x, weights=levels.counts)
    deviation = np.average((levels.x - mean) ** 2, weights=levels.counts) ** 0.5
    beliefs = _Beliefs(nu=nu * levels.total, tau=tau, kappa=kappa * levels.total, omega=omega)
    return _most_probable(levels, beliefs, step=1 / deviation)


def _most_probable(levels: Levels, beliefs: _Beliefs, step: float) -> MethodResult:
    """Return the best cut, where a unit of ``levels.x`` is `step` in the units of τ."""
    # Without a belief about the spread, each class must show its own.
    needs_spread = beliefs.nu == 0
    if needs_spread and len(levels) < 2 * LEVELS_FOR_A_SPREAD:
        return otsu_instead(levels, NO_SPREAD)

    def class_scores(pixels: Array, deviation: Array, expected_share: float) -> Array:
        squares = deviation * step**2
        strength = pixels / levels.total * beliefs.nu
        variance = (strength * beliefs.tau**2 + squares) / (strength + pixels)
        variance = np.maximum(variance, _LEAST_VARIANCE)
        misfit = squares / variance + pixels * np.log(variance)
        size_reward = 2 * (pixels + beliefs.kappa * expected_share) * np.log(pixels)
        return np.asarray(misfit - size_reward)

    costs = costs_of(levels)
    boundaries = np.arange(1, len(levels))
    pixels = class_sums(levels.counts)
    dark = class_scores(pixels.lower, costs_starting_at(costs, 0, boundaries), beliefs.omega)
    bright = class_scores(
        pixels.upper, costs_stopping_at(costs, boundaries, len(levels)), 1 - beliefs.omega
    )
    scores = dark + bright
    if needs_spread:  # the outermost cuts leave a class of one level
        scores[0] = np.inf
        scores[-1] = np.inf

    least = scores.min()
    tied = np.flatnonzero(scores <= least + _TIE * abs(least))
    return MethodResult((_mean_threshold(levels, tied),), curve=lambda: scores)


def _mean_threshold(levels: Levels, cuts: Array) -> Number:
    """Return the mean of all thresholds that make one of the `cuts`: the paper's rule for ties.

    A cut is made by the level below it, and by each empty bin that follows that level.
    """
    starts = levels.tops[cuts]
    stops = levels.bottoms[cuts + 1]
    lowest = starts[0]
    bins = bin_ranges(levels.histogram)
    if levels.whole and bins.counted:  # every whole number is a bin, listed or not
        lengths = stops.view(np.uint64) - starts.view(np.uint64)  # unsigned cannot overflow
        centres = starts - lowest + (lengths - 1) / 2
        offset = float(np.average(centres, weights=lengths))
    else:
        begins = np.searchsorted(bins.tops, starts)
        ends = np.searchsorted(bins.tops, stops)
        runs = [bins.tops[begin:end] for begin, end in zip(begins, ends, strict=True)]
        offset = float((np.concatenate(runs) - lowest).mean())

    if levels.whole and (offset % 1 == 0 or abs(int(lowest)) > _TOO_LARGE_FOR_FRACTIONS):
        return int(lowest) + int(offset)
    return np.float64(lowest + offset)
