"""Methods that measure the information in the two classes.

In the formulas, p is a level's share of all pixels, and P the share of the class that holds it.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..core.arrays import Array
from ..core.levels import Levels
from ..core.threads import kernel
from .cuts import class_sums, first_minimum, minimise
from .declaration import declare
from .outline import DEFAULT_BINS
from .result import MethodResult

GROUP = "Entropy"

_TYPICAL_ENTROPY = 10  # about ln 65,536: the size of the terms of a score, which sets its noise
_RENYI_ORDERS = (0.5, 1, 2)
_RENYI_NEAR = 5  # steps between levels: the paper's distance within which two thresholds agree
_BLEND_ROUNDING = 1e-9  # a blend of equal thresholds must not round to the level below
_SERIES_TERMS = 55  # each is at most half the last, so these reach a float's 53 bits


def evenly_spaced(levels: Levels) -> Levels:
    """Return `levels`, binned if their spacing is uneven: then their entropy means nothing."""
    if levels.discrete or levels.bins is not None:
        return levels
    return Levels(levels.histogram, DEFAULT_BINS)


def _minimise_evenly(levels: Levels, score: Callable[[Levels], Array]) -> MethodResult:
    """Return the best cut of the evenly spaced levels, with a curve over the original ones."""
    even = evenly_spaced(levels)
    scores = score(even)
    result = minimise(even, scores, _TYPICAL_ENTROPY)
    if even is levels:
        return result
    # Each original cut takes the score of its bin. The last bin has no cut, and joins the previous.
    even_cuts = even.tops[:-1]
    scored_as = np.searchsorted(even_cuts[:-1], levels.tops[:-1])
    return MethodResult(result.thresholds, curve=lambda: scores[scored_as])


def _negative_entropy(levels: Levels, order: float) -> Array:
    """Return minus the sum of the two classes' entropies, at each cut.

    A class's entropy of order α is ln Σ(p/P)^α / (1 − α). For α = 1 it is Shannon's,
    −Σ (p/P)·ln(p/P).
    """
    p = levels.counts / levels.total
    shares = class_sums(p)
    if order == 1:
        sums = class_sums(p * np.log(p))
        lower = sums.lower / shares.lower - np.log(shares.lower)
        upper = sums.upper / shares.upper - np.log(shares.upper)
        return np.asarray(lower + upper)

    sums = class_sums(p**order)
    lower = np.log(sums.lower / shares.lower**order)
    upper = np.log(sums.upper / shares.upper**order)
    return np.asarray((lower + upper) / (order - 1))


@declare(
    "entropy",
    label="Maximum entropy",
    group=GROUP,
    advice="Small, bright objects in a broad background.",
    citation=(
        "Kapur, Sahoo and Wong (1985), Computer Vision, Graphics, and Image Processing 29, 273"
    ),
    also_known_as=("Kapur", "Kapur-Sahoo-Wong", "max entropy", "Shannon entropy"),
)
def entropy(levels: Levels) -> MethodResult:
    """Maximise the sum of the classes' Shannon entropies, −Σ (p/P)·ln(p/P)."""
    return _minimise_evenly(levels, partial(_negative_entropy, order=1))


@declare(
    "yen",
    label="Yen",
    group=GROUP,
    advice="Sparse spots and puncta.",
    citation="Yen, Chang and Chang (1995), IEEE Transactions on Image Processing 4, 370",
    also_known_as=("maximum correlation",),
)
def yen(levels: Levels) -> MethodResult:
    """Maximise the sum of the classes' entropies of order 2, −ln Σ(p/P)²."""
    return _minimise_evenly(levels, partial(_negative_entropy, order=2))


def blend_orders(levels: Levels, x: Array) -> float:
    """Return a weighted mean of the best cuts of orders ½, 1 and 2, where the levels lie at `x`.

    The lowest cut is weighted by the share of pixels below it, and the highest by the share above
    it. The share between them is dealt out in quarters, most to a cut that stands apart.
    """
    cuts = sorted(
        first_minimum(_negative_entropy(levels, order), _TYPICAL_ENTROPY) for order in _RENYI_ORDERS
    )
    low, middle, high = x[cuts]
    up_to_low, _, up_to_high = np.cumsum(levels.counts / levels.total)[cuts]

    lower_two_agree = middle - low <= _RENYI_NEAR
    upper_two_agree = high - middle <= _RENYI_NEAR
    if lower_two_agree and not upper_two_agree:
        quarters = (0, 1, 3)
    elif upper_two_agree and not lower_two_agree:
        quarters = (3, 1, 0)
    else:
        quarters = (1, 2, 1)
    low_quarters, middle_quarters, high_quarters = quarters

    # Fiji's number depends on the rounding, and so on the order of these operations.
    between = up_to_high - up_to_low
    low_part = low * (up_to_low + between * low_quarters / 4)
    middle_part = middle * between * middle_quarters / 4
    high_part = high * (1 - up_to_high + between * high_quarters / 4)
    return float(low_part + middle_part + high_part)


@declare(
    "renyi",
    label="Rényi entropy",
    group=GROUP,
    advice="A steadier blend of three entropy thresholds.",
    citation="Sahoo, Wilkins and Yeager (1997), Pattern Recognition 30, 71",
    also_known_as=("Sahoo",),
)
def renyi(levels: Levels) -> MethodResult:
    """Blend the thresholds of three orders of entropy; see `blend_orders`."""
    even = evenly_spaced(levels)
    lowest = even.x[0]
    steps = np.floor(blend_orders(even, even.x - lowest) + _BLEND_ROUNDING)
    return MethodResult((even.floor(lowest + steps),))


@declare(
    "shanbhag",
    label="Shanbhag",
    group=GROUP,
    advice="Broad histograms without a dominant peak.",
    citation="Shanbhag (1994), CVGIP: Graphical Models and Image Processing 56, 414",
)
def shanbhag(levels: Levels) -> MethodResult:
    """Return the cut at which the two classes hold the most equal fuzzy information.

    A class's information is −Σ p·ln(1 − B/(2P)) / (2P), where B is the share of all pixels that
    lie farther from the cut than the level does.
    """
    return _minimise_evenly(levels, _information_imbalance)


def _information_imbalance(levels: Levels) -> Array:
    up_to_level = _information(levels.counts)
    from_level = _information(levels.counts[::-1].copy())[::-1]
    return np.asarray(abs(up_to_level[:-1] - from_level[1:]))


@kernel
def _information(counts: Array) -> Array:
    """Return Shanbhag's information of the class that ends at each level.

    Summing anew for each class would take L² steps. But −ln(1 − z) is Σ zᵏ/k, and the sum of each
    power over a class follows from that of the class before, by rescaling it to the new total.
    """
    information = np.zeros(len(counts))
    power_sums = np.zeros(_SERIES_TERMS)  # Σ count·(B/P)ᵏ for k = 1, 2, ...
    total = 0.0
    for level in range(len(counts)):
        shrink = total / (total + counts[level])
        total += counts[level]
        shrink_power = 1.0
        half_power = 0.5
        for term in range(_SERIES_TERMS):
            shrink_power *= shrink
            half_power /= 2
            power_sums[term] = (power_sums[term] + counts[level]) * shrink_power
            information[level] += power_sums[term] * half_power / ((term + 1) * total)
    return information
