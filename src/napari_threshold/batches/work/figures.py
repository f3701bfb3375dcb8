"""The few figures by which the report compares the images of a batch."""

import math
from collections.abc import Sequence

import numpy as np

from ...core.arrays import Array, Number
from ...core.filters.floats import float_dtype
from ...display.outlines import outlines_of
from ...engine.structure import Structure
from ...objects.runs import find_runs
from ..records import Figures

_MAX_SIDE = 1024  # the middle of a larger plane says as much of its shapes and its focus
_NEAR = 2  # pixels: a sharp edge makes much of its step within this distance
_FAR = 8  # and a blurred one takes this far
_LEAST_DETAIL = 0.2  # of the noise's variance. With less, there is nothing to be in focus.


def figures_of(structure: Structure, values: Array, labels: Array) -> Figures:
    """Return a structure's figures. Shape and focus are those of one plane, which is given."""
    rows = structure.summary
    sizes = structure.objects.inventory.sizes
    return Figures(
        threshold=_mean_of_known([row.threshold for row in rows]),
        foreground_share=_mean_of_known([row.coverage.share for row in rows]),
        count=sum(row.count for row in rows) / structure.image.frame_count,
        size=_typical(sizes, sizes),
        shape=outline_ratio(_middle(labels)),
        focus=sharpness(_middle(values)),
    )


def outline_ratio(labels: Array) -> float:
    """Return the typical object's outline over that of a disc of its area, or NaN if none has one.

    It is about 1 for round objects of any size, and more for long or ragged ones.
    """
    numbers, areas = _sizes_in(labels)
    outlined, lengths = _sizes_in(outlines_of(labels))
    areas = areas[np.searchsorted(numbers, outlined)]
    # A disc of radius r has 4√2 r pixels on its outline.
    of_discs = 4 * np.sqrt(2 * areas / np.pi)
    return _typical(lengths / of_discs, areas)


def _sizes_in(labels: Array) -> tuple[Array, Array]:
    runs = find_runs(labels[np.newaxis])
    numbers, number_of_run = np.unique(runs.values, return_inverse=True)
    return numbers, np.bincount(number_of_run, runs.stops - runs.starts, len(numbers))


def sharpness(values: Array) -> float:
    """Return the share of the contrast over 8 pixels that arises within 2, or NaN if there is none.

    With D(h) the mean squared difference of pixels h apart, it is (D(2) − D(1)) / (D(8) − D(1)).
    Noise adds the same to every D, so neither it, the brightness nor the number of objects counts.
    """
    if min(values.shape) <= _FAR:
        return math.nan
    plane = values.astype(float_dtype(values.dtype))
    with np.errstate(all="ignore"):  # a pixel may be NaN or infinite
        of_neighbours = _mean_squared_difference(plane, 1)
        near = _mean_squared_difference(plane, _NEAR) - of_neighbours
        far = _mean_squared_difference(plane, _FAR) - of_neighbours
    if near > 0 and far > _LEAST_DETAIL * of_neighbours:
        return near / far
    return math.nan


def _mean_squared_difference(plane: Array, distance: int) -> float:
    total = 0.0
    for steps in plane[distance:] - plane[:-distance], plane[:, distance:] - plane[:, :-distance]:
        total += float(np.einsum("ij,ij->i", steps, steps).sum(dtype=float)) / steps.size
    return total / 2


def _middle(plane: Array) -> Array:
    top, left = (max(0, length - _MAX_SIDE) // 2 for length in plane.shape)
    return plane[top : top + _MAX_SIDE, left : left + _MAX_SIDE]


def _typical(values: Array, sizes: Array) -> float:
    """Return the median over the objects' pixels, so that a few specks do not decide it."""
    if len(values) == 0:
        return math.nan
    return float(np.quantile(values, 0.5, weights=sizes, method="inverted_cdf"))


def _mean_of_known(values: Sequence[Number]) -> float:
    numbers = np.array(values, float)
    if np.isnan(numbers).all():
        return math.nan
    return float(np.nanmean(numbers))
