"""How ImageJ's Threshold dialog arrives at its numbers, where that is not as Fiji's plugin does.

Each rule gets the counts in 256 bins, of which two or more are occupied. Unlike the plugin, the
dialog keeps the empty bins at both ends. A rule returns the last bin of the lower class, or None
where ImageJ fails.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from ..core.arrays import Array
from ..core.histogram import Histogram
from ..core.levels import Levels
from . import fiji_rules
from .criteria import otsu
from .outline import knee_of

Rule: TypeAlias = Callable[[Array], int | None]

BINS = 256
LAST_BIN = BINS - 1

_TOWERING = 2  # times the second tallest bin: Default trims a mode that is taller than this
_TRIMMED = 1.5  # times the second tallest bin: what is left of it


def _with_empty_ends(name: str, counts: Array) -> int | None:
    """Apply the plugin's rule to the bins as they are."""
    found = fiji_rules.RULES[name](Levels(Histogram(counts)))
    if found is None:
        return None
    return int(found.thresholds[0])


def _as_the_plugin(name: str, counts: Array) -> int | None:
    """Apply the plugin's rule as the plugin does: from the first occupied bin to the last."""
    occupied = np.flatnonzero(counts)
    first = int(occupied[0])
    last_bin = _with_empty_ends(name, counts[first : occupied[-1] + 1])
    if last_bin is None:
        return None
    return first + last_bin


def _default(counts: Array) -> int | None:
    """Trim a towering mode, and go on as IJ_IsoData."""
    trimmed = counts.copy()
    second_tallest, tallest = np.sort(counts)[-2:]
    if tallest > _TOWERING * second_tallest:
        trimmed[counts.argmax()] = np.floor(_TRIMMED * second_tallest)
    return _ij_isodata(trimmed)


def _ij_isodata(counts: Array) -> int | None:
    """Apply the plugin's Default without the end bins, which may be erased or saturated areas."""
    inner = counts.copy()
    inner[0] = 0
    inner[LAST_BIN] = 0
    if np.count_nonzero(inner) < 2:
        return BINS // 2
    return _as_the_plugin("Default", inner)


def _otsu(counts: Array) -> int:
    """Return the last of the bins that make Otsu's split, where the plugin takes the first."""
    (first_best,) = otsu(Levels(Histogram(counts))).thresholds
    occupied = np.flatnonzero(counts)
    return int(occupied[occupied > first_best][0]) - 1


def _triangle(counts: Array) -> int:
    """Return the knee's outer neighbour, with the line's foot in the first empty bin."""
    occupied = np.flatnonzero(counts)
    first = max(int(occupied[0]) - 1, 0)
    knee = knee_of(counts[first : occupied[-1] + 2])
    if knee.above_peak:
        return first + knee.bin + 1
    return first + knee.bin - 1


RULES: dict[str, Rule] = {
    "Default": _default,
    "Huang": partial(_as_the_plugin, "Huang"),
    "Intermodes": partial(_as_the_plugin, "Intermodes"),
    "IsoData": partial(_with_empty_ends, "IsoData"),
    "IJ_IsoData": _ij_isodata,
    "Li": partial(_with_empty_ends, "Li"),
    "MaxEntropy": partial(_as_the_plugin, "MaxEntropy"),
    "Mean": partial(_as_the_plugin, "Mean"),
    "MinError": partial(_with_empty_ends, "MinError(I)"),
    "Minimum": partial(_with_empty_ends, "Minimum"),
    "Moments": partial(_as_the_plugin, "Moments"),
    "Otsu": _otsu,
    "Percentile": partial(_as_the_plugin, "Percentile"),
    "RenyiEntropy": partial(_with_empty_ends, "RenyiEntropy"),
    "Shanbhag": partial(_as_the_plugin, "Shanbhag"),
    "Triangle": _triangle,
    "Yen": partial(_as_the_plugin, "Yen"),
}
