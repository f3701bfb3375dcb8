"""The curves that can be drawn over the histogram."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from ...core.arrays import Array, Number
from ...core.fit import Fit
from ...engine.count_curve import count_curve
from ...engine.structure import Structure
from ...engine.view import View
from ...image.boxes import Box
from .chart import Chart
from .frames import PreviewFrame

_CLASS_POINTS = 400
_LEAST_PIXELS = 0.05  # in a bar; below, a class's curve would only run along the axis
_MOST_POINTS = 1000  # more than the plot has screen pixels
# Each candidate runs the whole recipe. They come from coarse to fine, so the shape shows early.
_COUNT_STRIDES = (8, 4, 2, 1)
_COUNT_CANDIDATES = 25


class Overlay(Enum):
    """Which curve is wanted."""

    NONE = auto()
    CLASSES = auto()
    CRITERION = auto()
    COUNT = auto()

    @property
    def needs_global_method(self) -> bool:
        """Whether it is drawn from one threshold's classes or score."""
        return self in (Overlay.CLASSES, Overlay.CRITERION)


@dataclass(frozen=True, kw_only=True, eq=False)
class Curve:
    """Values at intensities `x`, and their `heights` in the plot, from 0 to 1. NaN is a gap."""

    x: Array
    values: Array
    heights: Array
    caption: str = ""


def curves(frame: PreviewFrame, overlay: Overlay) -> Iterator[Curve]:
    """Yield the wanted curve, ever more complete; or nothing if the frame has none."""
    if frame.chart is None:
        return
    if overlay is Overlay.COUNT:
        yield from _object_counts(frame, frame.chart)
    elif overlay is Overlay.CLASSES and frame.thresholds:
        yield _fitted_classes(frame.view, frame.chart)
    elif overlay is Overlay.CRITERION and frame.thresholds:
        yield _criterion(frame.view)


def _fit(view: View) -> Fit:
    """Return the method's fit, at the thresholds as the recipe adjusted them."""
    assert view.histogram is not None
    method = view.structure.plan.method
    solution = method.solve(view.histogram)
    return Fit(method.name, view.decision.thresholds, (), solution.levels, solution.curve)


def _fitted_classes(view: View, chart: Chart) -> Curve:
    """Return the counts that each class's Gaussian or Laplace distribution gives the bars."""
    from scipy import stats

    fit = _fit(view)
    if view.structure.plan.method.method.model == "laplace":
        density = stats.laplace.pdf
        classes = zip(fit.shares, fit.medians, fit.mads, strict=True)
    else:
        density = stats.norm.pdf
        classes = zip(fit.shares, fit.means, fit.stds, strict=True)

    edges = chart.bars.edges
    x = np.linspace(edges[0], edges[-1], _CLASS_POINTS)
    pixels_by_bar_width = fit.histogram.counts.sum() * (edges[1] - edges[0])
    counts = np.full((len(fit.shares), len(x)), np.nan)
    for index, (share, centre, spread) in enumerate(classes):
        if spread > 0:
            counts[index] = density(x, centre, spread) * share * pixels_by_bar_width
    counts[counts < _LEAST_PIXELS] = np.nan
    counts[:, -1] = np.nan  # a gap before the next class
    values = counts.ravel()
    return Curve(x=np.tile(x, len(counts)), values=values, heights=chart.heights(values))


def _criterion(view: View) -> Curve:
    criterion = _fit(view).criterion
    if criterion is None:
        nothing = np.empty(0)
        return Curve(x=nothing, values=nothing, heights=nothing, caption="no criterion")
    candidates, scores = criterion
    some = slice(None, None, len(candidates) // _MOST_POINTS + 1)
    return Curve(
        x=candidates[some].astype(float),
        values=scores[some],
        heights=_stretched(scores[some]),
        caption="criterion: lower is better",
    )


def _object_counts(frame: PreviewFrame, chart: Chart) -> Iterator[Curve]:
    structure = frame.view.structure.uncorrected
    box = frame.view.box
    title = "objects in view"
    if not frame.windowed:  # the whole time point, which the readout counts
        box = Box.entire(structure.image.shape)._replace(t=box.t)
        title = "objects"
    if structure is not frame.view.structure:
        title = f"uncorrected {title}"

    counts: dict[Number, int] = {}
    caption = f"{title} (log):"
    present = structure.bounding_threshold(frame.view.decision)
    if not math.isnan(present):
        # Not one threshold for all, as at the candidates: planes or regions may have their own.
        counts[present] = _count_as_it_is(structure, box, frame.windowed)
        caption += f" {counts[present]:,} at the line,"
        yield _count_curve_of(counts, caption)

    candidates = [candidate for candidate in _candidates(chart) if candidate != present]
    for candidate, count in zip(candidates, count_curve(structure, box, candidates), strict=True):
        counts[candidate] = count
        yield _count_curve_of(counts, caption)


def _count_as_it_is(structure: Structure, box: Box, windowed: bool) -> int:
    if windowed:
        return len(structure.crop(box).objects)
    return int(structure.objects.counts_by_frame[box.t.start])


def _count_curve_of(counts: dict[Number, int], caption: str) -> Curve:
    x = sorted(counts)
    values = np.array([counts[threshold] for threshold in x])
    return Curve(
        x=np.array(x, float),
        values=values,
        heights=_stretched(np.log1p(values)),
        caption=f"{caption} up to {values.max():,}",
    )


def _candidates(chart: Chart) -> list[Number]:
    """Return the thresholds to count at, from coarse to fine."""
    candidates = []
    evenly = np.linspace(chart.bars.edges[0], chart.bars.edges[-1], _COUNT_CANDIDATES)
    for stride in _COUNT_STRIDES:
        candidates += [chart.rounded(float(position)) for position in evenly[::stride]]
    return list(dict.fromkeys(candidates))


def _stretched(values: Array) -> Array:
    known = values[np.isfinite(values)]
    if len(known) == 0:
        return values
    return np.asarray((values - known.min()) / (np.ptp(known) or 1))
