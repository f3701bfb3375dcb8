"""Methods that read the histogram's outline, on at most 256 bins unless asked otherwise."""

import numpy as np

from ..core.levels import Levels
from .cuts import first_minimum
from .declaration import Parameter, declare
from .outline import knee_of, outline_of, smooth_to_two_peaks
from .result import MethodResult, fallback

_GROUP = "Histogram shape"
_PREWITT = "Prewitt and Mendelsohn (1966), Annals of the New York Academy of Sciences 128, 1035"
_MAXITER = Parameter("maxiter", 8000, "The most smoothing passes.", low=0, high=20_000, kind="int")
_NOT_TWO_PEAKS = "The histogram never smoothed to two peaks"


@declare(
    "triangle",
    label="Triangle",
    group=_GROUP,
    advice="One tall background peak and a long tail of faint objects.",
    citation="Zack, Rogers and Latt (1977), Journal of Histochemistry and Cytochemistry 25, 741",
    also_known_as=("Zack",),
)
def triangle(levels: Levels) -> MethodResult:
    """Return the level farthest below the line from the peak to the end of the longer tail."""
    outline = outline_of(levels)
    knee = knee_of(outline.counts)
    return MethodResult((outline.threshold_after(knee.bin),))


@declare(
    "rosin",
    label="Rosin",
    group=_GROUP,
    advice="A single background peak, with objects too few to form their own.",
    citation="Rosin (2001), Pattern Recognition 34, 2083",
    also_known_as=("unimodal Rosin", "unimodal"),
)
def rosin(levels: Levels, dark: bool) -> MethodResult:
    """Return the level farthest from the line from the peak to the first empty bin.

    The line runs towards the objects, so for dark ones the histogram is mirrored.
    """
    outline = outline_of(levels)
    counts = outline.counts
    if dark:
        counts = counts[::-1]
    peak = int(counts.argmax())

    tail = counts[peak:]
    if len(counts) != outline.bins_allowed:  # there is room for an empty bin after the last level
        tail = np.append(tail, 0)
    empty = np.flatnonzero(tail == 0)
    if len(empty) > 0:
        tail = tail[: empty[0] + 1]

    # Both drops from the peak are multiplied by `length`, which keeps whole numbers whole.
    length = len(tail) - 1
    line = (tail[-1] - tail[0]) * np.arange(len(tail))
    histogram = length * (tail - tail[0])
    corner = peak + first_minimum(-abs(line - histogram), term_size=tail[0] * length)

    if dark:  # the corner is background, so the lower class ends one bin before it
        unmirrored = len(counts) - 1 - corner
        return MethodResult((outline.threshold_after(unmirrored - 1),))
    return MethodResult((outline.threshold_after(corner),))


def _rosin_instead(levels: Levels, dark: bool, cause: str) -> MethodResult:
    return rosin(levels, dark).noting(fallback(cause, "Rosin's method"))


@declare(
    "intermodes",
    label="Intermodes",
    group=_GROUP,
    advice="Two clear peaks: cuts halfway between them.",
    citation=_PREWITT,
    parameters=(_MAXITER,),
    also_known_as=("Prewitt", "Prewitt-Mendelsohn", "bimodal"),
)
def intermodes(levels: Levels, dark: bool, maxiter: int) -> MethodResult:
    """Return the midpoint of the two peaks that survive smoothing."""
    outline = outline_of(levels)
    peaks = smooth_to_two_peaks(outline.counts, maxiter, ends_may_peak=True)
    if peaks is None:
        return _rosin_instead(levels, dark, _NOT_TWO_PEAKS)
    return MethodResult((outline.threshold_after(peaks.midpoint),))


@declare(
    "minimum",
    label="Minimum",
    group=_GROUP,
    advice="Two clear peaks: cuts at the bottom of the valley.",
    citation=_PREWITT,
    parameters=(_MAXITER,),
    also_known_as=("minimum intermodes", "valley"),
)
def minimum(levels: Levels, dark: bool, maxiter: int) -> MethodResult:
    """Return the lowest point between the two peaks that survive smoothing."""
    outline = outline_of(levels)
    peaks = smooth_to_two_peaks(outline.counts, maxiter, ends_may_peak=True)
    if peaks is None:
        return _rosin_instead(levels, dark, _NOT_TWO_PEAKS)
    valley = peaks.lower + first_minimum(peaks.smoothed[peaks.lower : peaks.upper])
    return MethodResult((outline.threshold_after(valley),))


@declare(
    "balanced",
    label="Balanced",
    group=_GROUP,
    advice="Two peaks of similar weight: trims the heavier side until the ends meet.",
    citation="Anjos and Shahbazkia (2008), BIOSIGNALS 2, 70",
    also_known_as=("balanced histogram", "BHT", "Anjos"),
)
def balanced(levels: Levels, dark: bool) -> MethodResult:
    """Weigh the two halves, drop the outermost bin of the heavier, and repeat until one is left."""
    outline = outline_of(levels)
    pixels_below = [0.0, *np.cumsum(outline.counts).tolist()]
    last_bin = len(outline.counts) - 1
    low = 0
    high = last_bin
    while low < high:
        middle = (low + high) // 2 + 1
        lower_half = pixels_below[middle] - pixels_below[low]
        upper_half = pixels_below[high + 1] - pixels_below[middle]
        if lower_half > upper_half:
            low += 1
        else:
            high -= 1
    if low in (0, last_bin):
        return _rosin_instead(levels, dark, "The balance tipped to an end of the histogram")
    return MethodResult((outline.threshold_after(low),))
