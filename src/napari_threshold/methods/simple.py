"""Methods that follow from the histogram's means, moments and quantiles."""

import numpy as np

from ..core.arrays import Array, Number
from ..core.histogram import Histogram
from ..core.levels import Levels
from .criteria import otsu, otsu_mad
from .declaration import Parameter, declare
from .result import MethodResult, class_means, fallback, minimise, sides

_GROUP = "Statistics"


@declare(
    "li",
    "Li",
    _GROUP,
    "Fluorescence whose objects vary in brightness: it cuts lower than Otsu.",
    "Li and Lee (1993), Pattern Recognition 26, 617",
)
def li(levels: Levels) -> MethodResult:
    """Minimise the cross entropy between the image and its two class means."""
    weights, totals = sides(levels.counts), sides(levels.counts * (levels.x - levels.x[0]))
    terms = (s * np.log(np.where(s > 0, s / w, 1)) for w, s in zip(weights, totals, strict=True))
    return minimise(levels, -np.add(*terms) / levels.total)


@declare(
    "consensus",
    "Consensus",
    _GROUP,
    "The middle one of three robust thresholds, so that no single failure decides. Auto uses it.",
)
def consensus(levels: Levels, dark: bool) -> MethodResult:
    """Return the median of median Otsu, Li, and Otsu on square-root intensities."""
    order = slice(None, None, -1 if dark else 1)
    heights = abs(levels.x[order] - levels.x[order][0])
    ground = heights[int(np.searchsorted(np.cumsum(levels.counts[order]), 0.01 * levels.total))]
    cuts = []
    for method, power in (otsu_mad, 1), (li, 1), (otsu, 0.5):
        # A few very dark pixels must not decide where intensities are counted from.
        x, index = np.unique((heights - ground).clip(0) ** power, return_inverse=True)
        if len(x) > 1:
            own = Levels(Histogram(np.bincount(index, levels.counts[order]), x))
            cuts.append(np.searchsorted(index, own.below(method(own).thresholds[0])))
    if not cuts:
        return otsu(levels)
    background = sorted(cuts)[len(cuts) // 2]
    return MethodResult((levels.cut((len(levels) - background if dark else background) - 1),))


@declare(
    "isodata",
    "IsoData",
    _GROUP,
    "Halfway between the class means. Usually close to Otsu.",
    "Ridler and Calvard (1978), IEEE Transactions on Systems, Man, and Cybernetics 8, 630",
)
def isodata(levels: Levels) -> MethodResult:
    """Return the lowest threshold that lies midway between its two class means."""
    middles = np.add(*class_means(levels.counts, levels.x)) / 2
    k = int(np.argmax(middles < levels.x[1:]))
    value = levels.value(middles[k])
    between = not levels.whole and levels.tops[k] <= value < levels.bottoms[k + 1]
    return MethodResult((value if between else levels.floor(middles[k]),))


@declare(
    "mean",
    "Mean",
    _GROUP,
    "A rough cut for fields that objects fill by about half.",
    "Glasbey (1993), CVGIP: Graphical Models and Image Processing 55, 532",
)
def mean(levels: Levels) -> MethodResult:
    """Return the mean intensity."""
    return MethodResult((levels.value(np.average(levels.x, weights=levels.counts)),))


@declare(
    "percentile",
    "Percentile",
    _GROUP,
    "When you know what share of the image is background.",
    "Doyle (1962), Journal of the ACM 9, 259",
    parameters=(
        Parameter("percent", 50.0, "The share of pixels below the cut.", 0, 100, slider=(0, 100)),
    ),
)
def percentile(levels: Levels, percent: float = 50) -> MethodResult:
    """Return the level whose cumulative share is nearest to `percent`."""
    return minimise(levels, abs(levels.cumulative[:-1] / levels.total - percent / 100), 0.1)


def moment_share(levels: Levels) -> float:
    """Return the dark share of the two-level image that has the same first three moments."""
    x = levels.x - np.average(levels.x, weights=levels.counts)
    variance = np.average(x**2, weights=levels.counts)
    skew = np.average(x**3, weights=levels.counts) / variance
    return float(0.5 + skew / (2 * np.sqrt(skew**2 + 4 * variance)))


@declare(
    "moments",
    "Moments",
    _GROUP,
    "Keeps the image's first three moments; tends to select the brighter parts.",
    "Tsai (1985), Computer Vision, Graphics, and Image Processing 29, 377",
)
def moments(levels: Levels) -> MethodResult:
    """Return the first level beyond the share that preserves the moments."""
    share = moment_share(levels) + 1e-13  # so that rounding does not decide a tie
    k = np.searchsorted(levels.cumulative, share * levels.total, "right")
    return MethodResult((levels.cut(min(int(k), len(levels) - 2)),))


@declare(
    "polysegment",
    "Polysegment",
    _GROUP,
    "Two tight clusters of intensity, as in clean scans.",
    "Vidal (2003), Generalized Principal Component Analysis, PhD thesis, UC Berkeley",
)
def polysegment(levels: Levels) -> MethodResult:
    """Return the vertex of the parabola whose roots best fit the intensities."""
    if levels.whole and levels.bottoms[0] >= 0 and levels.tops[-1] <= 255:
        zero, span = -levels.origin / levels.step, 255 / levels.step
    else:
        zero, span = levels.x[0], levels.x[-1] - levels.x[0]
    rows = np.vander((levels.x - zero) / span, 3, increasing=True)
    # The triangular factor has the singular vectors of the pixels' rows, without squaring them.
    factor = np.linalg.qr(rows * np.sqrt(levels.counts / levels.total)[:, None], "r")
    _, linear, square = np.linalg.svd(factor)[2][-1]
    vertex = zero - span * linear / (2 * square) if square else np.inf
    if not levels.x[0] <= vertex < levels.x[-1]:
        cause = "Polysegment's cut lies outside the image's range"
        return otsu(levels).noting(fallback(cause, "Otsu's method"))
    return MethodResult((levels.floor(vertex),))


@declare(
    "robust_background",
    "Robust background",
    _GROUP,
    "Images that are nearly all background, such as sparse spots.",
    "Stirling et al. (2021), CellProfiler 4, BMC Bioinformatics 22, 433",
    parameters=(
        Parameter("trim", 5.0, "The percentage of pixels dropped from each tail.", 0, 49),
        Parameter("deviations", 2.0, "How many spreads from the centre to cut.", -100, 100),
        Parameter(
            "centre",
            "mean",
            "Mean and standard deviation, or median and median deviation.",
            kind="choice",
            choices=lambda: ["mean", "median"],
        ),
    ),
)
def robust_background(
    levels: Levels, dark: bool, trim: float, deviations: float, centre: str
) -> MethodResult:
    """Return the trimmed centre, plus some spreads towards the objects."""
    tail = levels.total * trim / 100
    kept = np.diff(np.clip(levels.cumulative, tail, levels.total - tail), prepend=tail)
    if centre == "mean":
        middle = np.average(levels.x, weights=kept)
        spread = np.average((levels.x - middle) ** 2, weights=kept) ** 0.5
    else:
        middle = _median(levels.x, kept)
        spread = _median(abs(levels.x - middle), kept)
    return MethodResult((levels.value(middle + (-1 if dark else 1) * deviations * spread),))


def _median(values: Array, weights: Array) -> float:
    return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))


@declare(
    "manual",
    "Manual",
    _GROUP,
    "Your own thresholds, the same for every image.",
    parameters=(Parameter("values", None, "The thresholds, from low to high.", kind="values"),),
)
def manual(levels: Levels, classes: int, values: tuple[Number, ...]) -> MethodResult:
    """Return `values`, in a form that ``image > t`` does not round."""
    return MethodResult(tuple(v if isinstance(v, int) else np.float64(v) for v in values))
