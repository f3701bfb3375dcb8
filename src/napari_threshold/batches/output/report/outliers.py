"""Which images of a batch are unlike the rest, and how."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....core.arrays import Array
from ...records import Figures

_MIN_IMAGES = 5  # fewer do not show what is usual
_SIGMAS_PER_MAD = 1.48  # for a normal distribution
_MIN_SIGMAS = 4  # so that chance alone hardly ever marks an image
_MIN_PEERS = 2  # one other image of a condition may have the same fault
_MAX_WEIGHT = 3  # so that differing in many ways counts for more than differing hugely in one


@dataclass(frozen=True)
class _Aspect:
    """One of the `Figures`, and the words for an image that is unusual in it.

    Attributes
    ----------
    least_factor : float
        Among nearly equal images, a smaller difference is still no news.
    padding : float
        Is added before ratios are taken, as 1 object against 3 is chance.
    numbers : str
        The format of the image's own value and the usual one.
    """

    field: str
    lower: str
    higher: str
    least_factor: float
    padding: float = 0
    numbers: str = ""


_ASPECTS = (
    _Aspect("threshold", "a lower threshold", "a higher threshold", 1.5, numbers="{:.4g}"),
    _Aspect("count", "fewer objects", "more objects", 2.5, padding=3, numbers="{:,.0f}"),
    _Aspect("foreground_share", "less foreground", "more foreground", 2.5, 0.002, "{:.1%}"),
    _Aspect("size", "smaller objects", "larger objects", 1.6, padding=3, numbers="{:,.0f} px"),
    _Aspect("shape", "rounder objects", "longer or more ragged objects", 1.3),
    _Aspect("focus", "more blur, as if out of focus", "sharper or finer detail", 1.3),
)


class Sample(NamedTuple):
    """An image's figures, with its condition and its well if it has them."""

    figures: Figures
    condition: Hashable = None
    well: Hashable = None


class Difference(NamedTuple):
    """How an image is unlike the rest in one of the `Figures`. The `weight` is 1 or more."""

    field: str
    words: str
    weight: float


def differences_of(samples: Sequence[Sample]) -> list[list[Difference]]:
    """For each image, return how it is unlike the others.

    A figure must be far from the batch's median, be rare, and not be what the other wells or
    images of the same condition show too.
    """
    by_condition: dict[Hashable, list[int]] = defaultdict(list)
    for index, sample in enumerate(samples):
        if sample.condition is not None:
            by_condition[sample.condition].append(index)

    differences: list[list[Difference]] = [[] for _ in samples]
    for aspect in _ASPECTS:
        values = np.array([getattr(sample.figures, aspect.field) for sample in samples], float)
        if np.isfinite(values).sum() < _MIN_IMAGES:
            continue
        spread = _Spread(values, aspect)
        for index in spread.outliers():
            peers = _peers(samples, index, by_condition.get(samples[index].condition, []))
            if not spread.is_like(index, peers):
                differences[index].append(spread.difference(index))
    return differences


def _peers(samples: Sequence[Sample], index: int, of_condition: list[int]) -> list[int]:
    """Leave out an image's own well, as all its images may share a fault."""
    well = samples[index].well
    if well is None:
        return [other for other in of_condition if other != index]
    return [other for other in of_condition if samples[other].well != well]


class _Spread:
    """One figure of all images, on a scale where half is as far from the usual as double."""

    def __init__(self, values: Array, aspect: _Aspect) -> None:
        self._aspect = aspect
        self._values = np.where(np.isfinite(values), values, np.nan)
        self._usual = float(np.nanmedian(self._values))
        if np.nanmin(self._values) + aspect.padding > 0:
            self._places = np.log(self._values + aspect.padding)
            least_reach = math.log(aspect.least_factor)
        else:  # thresholds of signed pixels have no ratios
            self._places = self._values
            least_reach = (aspect.least_factor - 1) * float(np.nanmean(abs(self._values)))
        self._offsets = self._places - np.nanmedian(self._places)
        sigma = _SIGMAS_PER_MAD * float(np.nanmedian(abs(self._offsets)))
        self._reach = max(_MIN_SIGMAS * sigma, least_reach)

    def outliers(self) -> list[int]:
        """Return the images that are far from the median, and well beyond a quartile.

        What a quarter of a batch shows, such as its highest doses, is a finding and no fault.
        """
        lower, upper = np.nanquantile(self._offsets, [0.25, 0.75])
        is_low = self._offsets < min(-self._reach, lower - self._reach / 2)
        is_high = self._offsets > max(self._reach, upper + self._reach / 2)
        return [int(index) for index in np.flatnonzero(is_low | is_high)]

    def is_like(self, index: int, peers: list[int]) -> bool:
        """Tell whether an image is usual among some others."""
        places = self._places[peers]
        places = places[~np.isnan(places)]
        if len(places) < _MIN_PEERS:
            return False
        return bool(abs(self._places[index] - np.median(places)) <= self._reach)

    def difference(self, index: int) -> Difference:
        """Describe an outlier."""
        aspect = self._aspect
        offset = float(self._offsets[index])
        words = aspect.higher
        if offset < 0:
            words = aspect.lower
        if aspect.numbers:
            own = aspect.numbers.format(self._values[index])
            words += f" ({own}, usually {aspect.numbers.format(self._usual)})"
        return Difference(aspect.field, words, min(abs(offset) / self._reach, _MAX_WEIGHT))
