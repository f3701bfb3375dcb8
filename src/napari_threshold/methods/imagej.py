"""ImageJ's Threshold dialog: from any image to its 256 bins, and back.

The dialog scales 16- and 32-bit images to 8 bits, from their minimum to their maximum, and
applies one of the `imagej_rules`. The way back is not the inverse of the way there. So the pixels
that it selects are not quite those of the selected bins, and depend on which side is selected.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array, Number
from ..core.levels import Levels
from ..core.notes import Note, ThresholdError
from .criteria import otsu_instead
from .declaration import Parameter, declare
from .imagej_rules import BINS, LAST_BIN, RULES
from .result import MethodResult

_WIDEST_16_BIT = (1 << 16) - 1  # from the minimum to the maximum, signed or not
_LARGEST_32_BIT = float(np.finfo(np.float32).max)
_FINEST_32_BIT = float(np.finfo(np.float32).smallest_subnormal)
_NO_THRESHOLD = "ImageJ's method finds no threshold in this histogram"
_TAKEN_FOR_8_BIT = Note(
    "taken_for_8_bit",
    "The values lie within 0 to 255, so they were binned as those of an 8-bit image. "
    "ImageJ selects other pixels if the image is 16-bit.",
    "Set image_type to what ImageJ shows under Image > Type.",
)


@dataclass(frozen=True)
class _WholeScale:
    """The bins of an 8- or 16-bit image. From 0 to 255, each holds one level."""

    low: Number
    high: Number

    def bins_of(self, values: Array) -> Array:
        """Return the bin of each of `values`."""
        bins_per_level = BINS / (self.high - self.low + 1)
        return _nearest_bins((values - self.low) * bins_per_level)

    def up_to(self, last_bin: int) -> Number:
        """Return the highest intensity of a selection that ends with `last_bin`."""
        height = last_bin / LAST_BIN * (self.high - self.low)
        return self.low + math.floor(height + 0.5)

    def below(self, first_bin: int) -> Number:
        """Return the highest intensity outside a selection that starts with `first_bin`."""
        return self.up_to(first_bin) - 1


@dataclass(frozen=True)
class _FloatScale:
    """The bins of a 32-bit image, with the methods of `_WholeScale`."""

    low: float
    high: float
    single_precision: bool  # as in ImageJ; finer values could all round to one

    def bins_of(self, values: Array) -> Array:
        bins_per_unit = LAST_BIN / (self.high - self.low)
        return _nearest_bins((values - self.low) * bins_per_unit)

    def up_to(self, last_bin: int) -> Number:
        limit = self.low + last_bin / LAST_BIN * (self.high - self.low)
        if self.single_precision:
            return float(np.float32(limit))
        return limit

    def below(self, first_bin: int) -> Number:
        return math.nextafter(self.up_to(first_bin), -math.inf)


def _nearest_bins(positions: Array) -> Array:
    return np.asarray(np.floor(positions + 0.5).clip(0, LAST_BIN), int)


@declare(
    "imagej",
    label="ImageJ Threshold dialog",
    group="ImageJ",
    advice=(
        "The selection of Image > Adjust > Threshold and of setAutoThreshold, in ImageJ or Fiji, "
        "to match earlier results."
    ),
    citation="Schneider, Rasband and Eliceiri (2012), Nature Methods 9, 671",
    parameters=(
        Parameter(
            "rule",
            "Default",
            "The method chosen in the dialog.",
            kind="choice",
            choices=lambda: list(RULES),
        ),
        Parameter(
            "image_type",
            "auto",
            "As under Image > Type in ImageJ. Left at auto, it is told from the values, "
            "and integers within 0 to 255 count as 8-bit.",
            kind="choice",
            choices=lambda: ["auto", "8-bit", "16-bit", "32-bit"],
        ),
    ),
    also_known_as=("setAutoThreshold", *(f"ImageJ {rule}" for rule in RULES)),
)
def imagej(levels: Levels, dark: bool, rule: str, image_type: str) -> MethodResult:
    """Return the threshold that selects what the dialog does, with "Dark background" if bright."""
    if image_type != "auto":
        return _threshold(levels, dark, rule, image_type)
    if not levels.whole or not _can_hold("16-bit", levels):
        return _threshold(levels, dark, rule, "32-bit")
    as_16_bit = _threshold(levels, dark, rule, "16-bit")
    if not _can_hold("8-bit", levels):
        return as_16_bit

    # A histogram does not tell an 8-bit image from a dim 16-bit one.
    as_8_bit = _threshold(levels, dark, rule, "8-bit")
    if levels.below(as_8_bit.thresholds[0]) != levels.below(as_16_bit.thresholds[0]):
        return as_8_bit.noting(_TAKEN_FOR_8_BIT)
    return as_8_bit


def _threshold(levels: Levels, dark: bool, rule: str, image_type: str) -> MethodResult:
    scale = _scale_of(levels, image_type)
    counts = np.bincount(scale.bins_of(levels.values), levels.counts, minlength=BINS)
    if np.count_nonzero(counts) < 2:  # the user's own `bins` were too coarse
        return otsu_instead(levels, _NO_THRESHOLD)
    last_bin = RULES[rule](counts)
    if last_bin is None or last_bin < 0:
        return otsu_instead(levels, _NO_THRESHOLD)

    if dark:
        threshold = scale.up_to(min(last_bin, LAST_BIN))
    else:
        threshold = scale.below(min(last_bin + 1, LAST_BIN))
    if len(levels) == 2 and levels.below(threshold) != 1:  # two values must be told apart
        return otsu_instead(levels, _NO_THRESHOLD)

    if levels.whole:
        return MethodResult((math.floor(threshold),))
    return MethodResult((np.float64(threshold),))


def _can_hold(image_type: str, levels: Levels) -> bool:
    low: Number = levels.bottoms[0].item()
    high: Number = levels.tops[-1].item()
    if image_type == "32-bit":
        return max(-low, high) <= _LARGEST_32_BIT and float(high) - float(low) >= _FINEST_32_BIT
    if (levels.tops % 1).any():
        return False
    if image_type == "16-bit":
        return high - low <= _WIDEST_16_BIT
    return low >= 0 and high <= LAST_BIN


def _scale_of(levels: Levels, image_type: str) -> _WholeScale | _FloatScale:
    """Return how the dialog bins an image of `image_type`, or refuse values that it cannot hold."""
    low = levels.bottoms[0].item()
    high = levels.tops[-1].item()
    if not _can_hold(image_type, levels):
        raise ThresholdError(
            f"ImageJ's {image_type} images cannot hold these values, from {low} to {high}. "
            "Choose another image_type, or another method."
        )
    if image_type == "8-bit":
        return _WholeScale(0, LAST_BIN)
    if image_type == "16-bit":
        return _WholeScale(low, high)
    single_precision = np.array_equal(levels.tops.astype(np.float32), levels.tops)
    return _FloatScale(float(low), float(high), single_precision)
