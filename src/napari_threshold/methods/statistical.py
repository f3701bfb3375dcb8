"""Methods that follow from the histogram's means, moments and quantiles."""

from collections.abc import Callable

import numpy as np

from ..core.arrays import Array
from ..core.histogram import Histogram
from ..core.levels import Levels
from .criteria import otsu, otsu_instead, otsu_mad
from .cuts import class_sums, midway_between_means, minimise
from .declaration import Parameter, declare
from .result import MethodResult

GROUP = "Statistics"

_GROUND_SHARE = 0.01  # of the pixels: so few must not decide where intensities are counted from
_TYPICAL_SHARE = 0.1  # the size of the shares that `percentile` subtracts, which sets their noise
_SHARE_ROUNDING = 1e-13  # more than the error of `moment_share`, so that it decides no tie
_WHITE_8_BIT = 255


@declare(
    "li",
    label="Li",
    group=GROUP,
    advice="Fluorescence whose objects vary in brightness: it usually cuts lower than Otsu.",
    citation="Li and Lee (1993), Pattern Recognition 26, 617",
    also_known_as=("minimum cross-entropy", "cross-entropy", "MCE", "Li-Lee", "Li-Tam"),
)
def li(levels: Levels) -> MethodResult:
    """Minimise the cross entropy between the image and its two class means.

    But for a constant that is −Σ S·ln(S/n) over the classes, where a class has n pixels whose
    intensities sum to S. Intensities are counted from the image's minimum.
    """
    pixels = class_sums(levels.counts)
    totals = class_sums(levels.counts * (levels.x - levels.x[0]))
    lower = _total_times_log_mean(totals.lower, pixels.lower)
    upper = _total_times_log_mean(totals.upper, pixels.upper)
    return minimise(levels, -(lower + upper) / levels.total)


def _total_times_log_mean(total: Array, pixels: Array) -> Array:
    means = np.where(total > 0, total / pixels, 1)  # 0·ln 0 counts as 0
    return np.asarray(total * np.log(means))


@declare(
    "consensus",
    label="Consensus",
    group=GROUP,
    advice=(
        "The middle one of three robust thresholds, so that no single failure decides. "
        "Auto uses it."
    ),
)
def consensus(levels: Levels, dark: bool) -> MethodResult:
    """Return the median of median Otsu, Li, and Otsu on square-root intensities.

    All three see heights above the background's end of the histogram, so dark objects are
    treated as bright ones in the inverted image.
    """
    x = levels.x
    counts = levels.counts
    if dark:
        x = x[::-1]
        counts = counts[::-1]
    heights = abs(x - x[0])
    ground = heights[np.searchsorted(np.cumsum(counts), _GROUND_SHARE * levels.total)]
    heights = (heights - ground).clip(0)
    if not heights.any():
        return otsu(levels)

    votes = [
        _background_levels(otsu_mad, counts, heights),
        _background_levels(li, counts, heights),
        _background_levels(otsu, counts, heights**0.5),
    ]
    background = int(np.median(votes))
    if dark:
        return MethodResult((levels.cut(len(levels) - background - 1),))
    return MethodResult((levels.cut(background - 1),))


def _background_levels(
    method: Callable[[Levels], MethodResult], counts: Array, heights: Array
) -> int:
    """Return how many of the rising `heights`, which may repeat, `method` leaves below its cut."""
    is_new = np.append(True, heights[1:] != heights[:-1])
    merged_into = np.cumsum(is_new) - 1
    merged = Levels(Histogram(np.bincount(merged_into, counts), heights[is_new]))
    (threshold,) = method(merged).thresholds
    return int(np.searchsorted(merged_into, merged.below(threshold)))


@declare(
    "isodata",
    label="IsoData",
    group=GROUP,
    advice="Halfway between the class means. Usually close to Otsu.",
    citation="Ridler and Calvard (1978), IEEE Transactions on Systems, Man, and Cybernetics 8, 630",
    also_known_as=("Ridler-Calvard", "Ridler", "intermeans", "iterative selection"),
)
def isodata(levels: Levels) -> MethodResult:
    """Return the lowest threshold that lies midway between the means of its own two classes."""
    midpoints = midway_between_means(levels.counts, levels.x)
    cut = int(np.argmax(midpoints < levels.x[1:]))
    threshold = levels.value(midpoints[cut])
    makes_the_cut = levels.tops[cut] <= threshold < levels.bottoms[cut + 1]
    if levels.whole or not makes_the_cut:
        threshold = levels.floor(midpoints[cut])
    return MethodResult((threshold,))


@declare(
    "mean",
    label="Mean",
    group=GROUP,
    advice="A rough cut for fields that objects fill by about half.",
    citation="Glasbey (1993), CVGIP: Graphical Models and Image Processing 55, 532",
    also_known_as=("average", "Glasbey"),
)
def mean(levels: Levels) -> MethodResult:
    """Return the mean intensity."""
    position = np.average(levels.x, weights=levels.counts)
    return MethodResult((levels.value(position),))


@declare(
    "percentile",
    label="Percentile",
    group=GROUP,
    advice="When you know what share of the image is background.",
    citation="Doyle (1962), Journal of the ACM 9, 259",
    parameters=(
        Parameter(
            "percent", 50.0, "The share of pixels below the cut.", low=0, high=100, slider=(0, 100)
        ),
    ),
    also_known_as=("p-tile", "quantile", "median", "Doyle"),
)
def percentile(levels: Levels, percent: float = 50) -> MethodResult:
    """Return the cut that leaves nearest to `percent` of the pixels in the lower class."""
    lower_share = levels.cumulative[:-1] / levels.total
    return minimise(levels, abs(lower_share - percent / 100), _TYPICAL_SHARE)


def moment_share(levels: Levels) -> float:
    """Return the dark share of the two-level image that has the same first three moments.

    It is ½ + g / (2·√(g² + 4·V)), where V is the variance and g the third central moment over V.
    """
    centred = levels.x - np.average(levels.x, weights=levels.counts)
    variance = np.average(centred**2, weights=levels.counts)
    skew = np.average(centred**3, weights=levels.counts) / variance
    return float(0.5 + skew / (2 * np.sqrt(skew**2 + 4 * variance)))


@declare(
    "moments",
    label="Moments",
    group=GROUP,
    advice="Keeps the image's first three moments; tends to select the brighter parts.",
    citation="Tsai (1985), Computer Vision, Graphics, and Image Processing 29, 377",
    also_known_as=("Tsai", "moment-preserving"),
)
def moments(levels: Levels) -> MethodResult:
    """Return the first cut whose lower class exceeds `moment_share`."""
    share = moment_share(levels) + _SHARE_ROUNDING
    cut = int(np.searchsorted(levels.cumulative, share * levels.total, "right"))
    last_cut = len(levels) - 2
    return MethodResult((levels.cut(min(cut, last_cut)),))


@declare(
    "polysegment",
    label="Polysegment",
    group=GROUP,
    advice="Two tight clusters of intensity, as in clean scans.",
    citation="Vidal (2003), Generalized Principal Component Analysis, PhD thesis, UC Berkeley",
    also_known_as=("Vidal", "polynomial segmentation"),
)
def polysegment(levels: Levels) -> MethodResult:
    """Return the vertex of the parabola whose two roots best fit the intensities.

    With intensities u scaled to 0…1, the parabola c₀ + c₁·u + c₂·u² is the unit vector c that
    is nearest to zero over all pixels: the last singular vector of the rows (1, u, u²).
    """
    if levels.whole and levels.bottoms[0] >= 0 and levels.tops[-1] <= _WHITE_8_BIT:
        black = -levels.origin / levels.step
        span = _WHITE_8_BIT / levels.step
    else:
        black = levels.x[0]
        span = levels.x[-1] - levels.x[0]
    rows = np.vander((levels.x - black) / span, 3, increasing=True)
    row_weights = np.sqrt(levels.counts / levels.total)
    # The triangular factor has the singular vectors of the pixels' rows, without squaring them.
    triangular = np.linalg.qr(rows * row_weights[:, np.newaxis], mode="r")
    _, linear, quadratic = np.linalg.svd(triangular).Vh[-1]

    if quadratic != 0:
        vertex = black - span * linear / (2 * quadratic)
        if levels.x[0] <= vertex < levels.x[-1]:
            return MethodResult((levels.floor(vertex),))
    return otsu_instead(levels, "Polysegment's cut lies outside the image's range")


@declare(
    "robust_background",
    label="Robust background",
    group=GROUP,
    advice="Images that are nearly all background, such as sparse spots.",
    citation="Stirling et al. (2021), CellProfiler 4, BMC Bioinformatics 22, 433",
    parameters=(
        Parameter("trim", 5.0, "The percentage of pixels dropped from each tail.", low=0, high=49),
        Parameter(
            "deviations", 2.0, "How many spreads from the centre to cut.", low=-100, high=100
        ),
        Parameter(
            "centre",
            "mean",
            "Mean and standard deviation, or median and median deviation.",
            kind="choice",
            choices=lambda: ["mean", "median"],
        ),
    ),
    also_known_as=("background", "k-sigma"),
)
def robust_background(
    levels: Levels, dark: bool, trim: float, deviations: float, centre: str
) -> MethodResult:
    """Drop both tails, and cut some spreads from the centre of the rest, towards the objects."""
    tail = levels.total * trim / 100
    trimmed_cumulative = np.clip(levels.cumulative, tail, levels.total - tail)
    kept = np.diff(trimmed_cumulative, prepend=tail)
    if centre == "mean":
        middle = np.average(levels.x, weights=kept)
        spread = np.average((levels.x - middle) ** 2, weights=kept) ** 0.5
    else:
        middle = _weighted_median(levels.x, kept)
        spread = _weighted_median(abs(levels.x - middle), kept)

    if dark:
        return MethodResult((levels.value(middle - deviations * spread),))
    return MethodResult((levels.value(middle + deviations * spread),))


def _weighted_median(values: Array, weights: Array) -> float:
    return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))
