"""The methods of Fiji's Auto Threshold plugin: from any image to Fiji's histogram, and back.

Fiji numbers its bins from the lowest occupied one. The `fiji_rules` work in those numbers.
"""

from functools import partial

import numpy as np

from ..core.arrays import Array, Number
from ..core.histogram import Histogram
from ..core.levels import Levels
from ..core.notes import Note
from .criteria import otsu_instead
from .declaration import declare
from .fiji_rules import RULES, Rule
from .outline import outline_of
from .result import MethodResult

_FIJI_BINS = 1 << 16  # Fiji's histogram of a 16-bit image
_NO_THRESHOLD = "Fiji's method finds no threshold in this histogram"
_COARSENED = Note(
    "coarsened",
    "Fiji's methods take 8- or 16-bit whole numbers, so the image was counted in 256 bins.",
    "Use the method of the same name outside the Fiji group.",
)


def _threshold(rule: Rule, levels: Levels) -> MethodResult:
    span = levels.values[-1].item() - levels.values[0].item()
    if levels.exact and span < _FIJI_BINS and not (levels.values % 1).any():
        return _on_whole_numbers(rule, levels)
    return _on_equal_bins(rule, levels)


def _on_whole_numbers(rule: Rule, levels: Levels) -> MethodResult:
    """Apply `rule` with a bin for each whole number, as Fiji does."""
    lowest = levels.values[0].item()
    bin_of_level = (levels.values - lowest).astype(int)
    found = _apply(rule, levels, bin_of_level)
    if found is None:
        return otsu_instead(levels, _NO_THRESHOLD)

    (last_bin,) = found.thresholds
    threshold: Number = lowest + int(last_bin)
    if not levels.whole:
        threshold = np.float64(threshold)
    return MethodResult((threshold,), notes=found.notes)


def _on_equal_bins(rule: Rule, levels: Levels) -> MethodResult:
    """Apply `rule` to an image that Fiji would have to convert first."""
    outline = outline_of(levels)
    found = _apply(rule, levels, outline.bin_of_level)
    if found is None:
        return otsu_instead(levels, _NO_THRESHOLD)

    (last_bin,) = found.thresholds
    result = MethodResult((outline.threshold_after(last_bin),), notes=found.notes)
    if levels.bins is None:  # the user did not ask for bins
        return result.noting(_COARSENED)
    return result


def _apply(rule: Rule, levels: Levels, bin_of_level: Array) -> MethodResult | None:
    """Return the rule's answer as the number of a bin, or None where it is no real answer."""
    found = rule(Levels(Histogram(np.bincount(bin_of_level, levels.counts))))
    if found is None:
        return None
    (last_bin,) = found.thresholds
    if last_bin < 0:
        return None
    if len(levels) == 2 and last_bin >= bin_of_level[-1]:  # two values must be told apart
        return None
    return found


def _declare_all() -> None:
    for name, rule in RULES.items():
        register = declare(
            f"fiji:{name}",
            label=f"Fiji {name}",
            group="Fiji",
            advice=(
                f"The number that Fiji's Auto Threshold plugin gives for {name}, to match earlier "
                "results. For the Threshold dialog's number, use imagej."
            ),
            citation="Schindelin et al. (2012), Nature Methods 9, 676",
            also_known_as=(name,),
        )
        register(partial(_threshold, rule))


_declare_all()
