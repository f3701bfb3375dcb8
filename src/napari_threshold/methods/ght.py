"""Barron's generalized histogram thresholding, which spans Otsu, minimum error and percentiles."""

import numpy as np

from ..core.arrays import Array, Number
from ..core.levels import Levels
from ..core.notes import ThresholdError
from .costs import costs_from, costs_of
from .criteria import otsu
from .declaration import Parameter, declare
from .result import MethodResult, fallback, sides

_GROUP = "Generalized"
_BARRON = "Barron (2020), European Conference on Computer Vision"
_NU = "Strength of the belief that a class's spread is tau. 0 is minimum error; large is Otsu."
_KAPPA = "Strength of the belief that the dark class's share is omega. Large is a percentile."
_OMEGA = "The expected share of the dark class."


@declare(
    "ght",
    "GHT",
    _GROUP,
    "Blends Otsu, minimum error and a percentile. The defaults suit 8-bit pages of handwriting.",
    _BARRON,
    parameters=(
        Parameter("nu", 2**29.5, f"{_NU} In pixels.", 0, 1e100, slider=(1e-2, 1e14)),
        Parameter("tau", 2**3.125, "The expected spread of a class.", 0, 1e100, slider=(1e-2, 1e5)),
        Parameter("kappa", 2**22.25, f"{_KAPPA} In pixels.", 0, 1e100, slider=(1e-2, 1e14)),
        Parameter("omega", 2**-3.25, _OMEGA, 0, 1, slider=(0, 1)),
    ),
)
def ght(levels: Levels, nu: float, tau: float, kappa: float, omega: float) -> MethodResult:
    """Maximise the posterior of a mixture of two Gaussians with priors on spread and share."""
    if float(levels.values[-1]) - float(levels.values[0]) > 1e100:
        raise ThresholdError("The image's range is too large for ght's units. Use ght_relative.")
    return _maximise(levels, float(levels.step), nu, tau, kappa, omega)


@declare(
    "ght_relative",
    "GHT, relative",
    _GROUP,
    "GHT whose settings carry over between image sizes and bit depths. The defaults suit nuclei.",
    _BARRON,
    parameters=(
        Parameter("nu", 8.0, f"{_NU} Per pixel.", 0, 1e80, slider=(1e-4, 1e4)),
        Parameter(
            "tau",
            0.2,
            "The expected spread of a class, as a share of the image's standard deviation.",
            0,
            1e80,
            slider=(1e-3, 10),
        ),
        Parameter("kappa", 0.1, f"{_KAPPA} Per pixel.", 0, 1e80, slider=(1e-4, 1e4)),
        Parameter("omega", 0.5, _OMEGA, 0, 1, slider=(0, 1)),
    ),
)
def ght_relative(levels: Levels, nu: float, tau: float, kappa: float, omega: float) -> MethodResult:
    """Apply GHT with intensities in units of their standard deviation."""
    mean = np.average(levels.x, weights=levels.counts)
    spread = np.average((levels.x - mean) ** 2, weights=levels.counts) ** 0.5
    return _maximise(levels, 1 / spread, nu * levels.total, tau, kappa * levels.total, omega)


def _maximise(
    levels: Levels, step: float, nu: float, tau: float, kappa: float, omega: float
) -> MethodResult:
    if nu == 0 and len(levels) < 4:
        cause = "There are too few distinct values to give each class a spread"
        return otsu(levels).noting(fallback(cause, "Otsu's method"))
    costs, cuts = costs_of(levels), np.arange(1, len(levels))
    deviations = costs_from(costs, 0, cuts, True), costs_from(costs, len(levels), cuts, False)
    scores = np.zeros(len(cuts))
    for w, d, expected in zip(sides(levels.counts), deviations, (omega, 1 - omega), strict=True):
        d, prior = d * step**2, w / levels.total * nu
        variance = np.maximum((prior * tau**2 + d) / (prior + w), 1e-30)
        scores += d / variance + w * np.log(variance) - 2 * (w + kappa * expected) * np.log(w)
    if nu == 0:
        scores[[0, -1]] = np.inf
    tied = np.flatnonzero(scores <= scores.min() + 1e-15 * abs(scores.min()))
    return MethodResult((_mean_level(levels, tied),), lambda: scores)


def _mean_level(levels: Levels, tied: Array) -> Number:
    """Return the mean of the `tied` levels and of the empty ones that follow them."""
    first, beyond = levels.tops[tied], levels.bottoms[tied + 1]
    if levels.whole and levels.histogram._counted:
        spans = beyond.view(np.uint64) - first.view(np.uint64)
        offset = float(np.average(first - first[0] + (spans - 1) / 2, weights=spans))
    else:
        tops = levels.histogram._tops
        runs = zip(np.searchsorted(tops, first), np.searchsorted(tops, beyond), strict=True)
        offset = float(np.concatenate([tops[a:b] - first[0] for a, b in runs]).mean())
    if levels.whole and (offset % 1 == 0 or abs(int(first[0])) > 2**40):
        return int(first[0]) + int(offset)
    return np.float64(first[0] + offset)
