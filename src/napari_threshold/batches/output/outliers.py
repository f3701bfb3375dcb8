"""Which images of a batch are unlike the rest."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Array
from ..records import Figures

_MIN_IMAGES = 5  # fewer do not show what is usual
_SIGMAS_PER_MAD = 1.48  # for a normal distribution
_MIN_SIGMAS = 4  # so that chance alone hardly ever marks an image
_MIN_SHARE_OF_MEDIAN = 0.2  # among nearly equal images, a small difference is still no news


def unusual_figures(images: Sequence[Figures]) -> list[list[str]]:
    """For each image, name the figures in which it is unlike the others."""
    values_by_title = {
        "threshold": [figures.threshold for figures in images],
        "foreground share": [figures.foreground_share for figures in images],
        "object count": [figures.count for figures in images],
    }
    unusual: list[list[str]] = [[] for _ in images]
    for title, values in values_by_title.items():
        for index in np.flatnonzero(_is_outlier(np.array(values, float))):
            unusual[index].append(title)
    return unusual


def _is_outlier(values: Array) -> Array:
    known = values[np.isfinite(values)]
    if len(known) < _MIN_IMAGES:
        return np.zeros(len(values), bool)
    median = np.median(known)
    sigma = _SIGMAS_PER_MAD * np.median(abs(known - median))
    reach = max(_MIN_SIGMAS * sigma, _MIN_SHARE_OF_MEDIAN * abs(median))
    return np.asarray(abs(values - median) > reach)
