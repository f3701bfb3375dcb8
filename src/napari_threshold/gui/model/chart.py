"""What the plot draws: the histogram with its lines, and the threshold through time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...core.arrays import Array, Number
from ...core.histogram import Histogram
from ...display.bars import Bars, bars_of, bars_of_values
from ...engine.groups import Group
from ...engine.view import View
from ...recipe.plan import Plan
from ...steps.kinds import Filter
from .outputs import class_codes

_MOST_BARS = 256  # about one for each screen pixel
BAND_PERCENT = 90  # of the local thresholds
_DRAG_DIGITS = 4  # enough for a step of one screen pixel, and no more
_TAIL = 0.002  # of the counts, at each end; a few bright pixels would darken all others
_MOST_TICKS = 4  # on the axis of counts, which may be only 100 screen pixels high


@dataclass(frozen=True, kw_only=True, eq=False)
class Series:
    """The thresholds of each time point or plane.

    Attributes
    ----------
    thresholds : ndarray
        A row for each of `positions`, and a column for each cut.
    here : int
        The position that is in sight.
    """

    along: Literal["time", "plane"]
    positions: Array
    thresholds: Array
    here: int


@dataclass(frozen=True, kw_only=True, eq=False)
class Chart:
    """A histogram and the lines through it.

    Attributes
    ----------
    x_title, y_title : str
        What is measured, and what is counted. They are plain text.
    codes : list of int
        Each class's value in the preview, which gives its colour.
    band : (float, float) or None
        Where most thresholds of a local method lie.
    caption : str
        What the bars count, unless that is pixels.
    """

    bars: Bars
    x_title: str
    y_title: str
    logarithmic: bool
    thresholds: tuple[Number, ...]
    codes: list[int]
    whole_numbers: bool
    band: tuple[float, float] | None = None
    series: Series | None = None
    caption: str = ""

    @property
    def span(self) -> tuple[float, float]:
        """The range of intensities that holds the bars and the lines."""
        ends = [self.bars.edges[0], self.bars.edges[-1], *self.thresholds]
        return float(min(ends)), float(max(ends))

    @property
    def contrast_limits(self) -> tuple[float, float]:
        """The range that holds the lines, and the bars without their thin tails."""
        shares = np.cumsum(self.bars.counts) / self.bars.counts.sum()
        first, last = np.searchsorted(shares, [_TAIL, 1 - _TAIL])
        ends = [self.bars.edges[first], self.bars.edges[last + 1], *self.thresholds]
        return float(min(ends)), float(max(ends))

    def heights(self, counts: Array) -> Array:
        """Return counts on the scale on which the tallest bar is 1."""
        tallest = self.bars.counts.max()
        if self.logarithmic:
            return np.asarray(np.log1p(counts) / np.log1p(tallest))
        return np.asarray(counts / tallest)

    @property
    def count_ticks(self) -> list[tuple[float, str]]:
        """A few round counts, each as its height and its text."""
        tallest = int(self.bars.counts.max())
        if self.logarithmic:
            powers = range(len(str(tallest)))
            counts = [10**power for power in powers[:: math.ceil(len(powers) / _MOST_TICKS)]]
        else:
            steps = (digit * 10**power for power in range(20) for digit in (1, 2, 5))
            step = next(step for step in steps if tallest // step < _MOST_TICKS)
            counts = list(range(0, tallest + 1, step))
        return [(float(self.heights(np.array(count))), _briefly(count)) for count in counts]

    def rounded(self, position: float) -> Number:
        """Return the threshold that a line dragged to `position` stands for."""
        if self.whole_numbers:
            return round(position)
        low, high = self.span
        return round(position, _DRAG_DIGITS - int(np.log10(high - low or 1)))


def _briefly(count: int) -> str:
    for size, letter in (10**9, "G"), (10**6, "M"), (10**3, "k"):
        if count >= size:
            return f"{count / size:g}{letter}"
    return str(count)


def chart_of_values(
    values: Array,
    x_title: str,
    y_title: str,
    thresholds: Sequence[Number] = (),
    codes: Sequence[int] | None = None,
) -> Chart | None:
    """Return the chart, with linear counts, of the values that are finite; if any is.

    By default the bars below the first threshold are grey, and those above it coloured.
    """
    values = np.asarray(values, float)
    values = values[np.isfinite(values)]
    if len(values) == 0:
        return None
    thresholds = tuple(threshold for threshold in thresholds if math.isfinite(threshold))
    if codes is None:
        codes = range(len(thresholds) + 1)
    if not thresholds:
        codes = [0]
    return Chart(
        bars=bars_of_values(values),
        x_title=x_title,
        y_title=y_title,
        logarithmic=False,
        thresholds=thresholds,
        codes=list(codes),
        whole_numbers=False,  # a line between two counts leaves no doubt about either
    )


def chart_of(view: View, channel_name: str) -> Chart | None:
    """Return the chart of the pixels that share the view's threshold, if there are any."""
    if view.histogram is None:
        return None
    thresholds = view.decision.thresholds
    codes = [0]  # without a line, all is grey
    if thresholds:
        codes = class_codes(view.structure)
    plan = view.structure.plan
    counted = "pixels"
    if plan.counts_peaks:
        counted = "peaks"
    return Chart(
        bars=bars_of(view.histogram, _MOST_BARS, thresholds, plan.counts_peaks),
        x_title=prepared_name(channel_name, plan),
        y_title=f"{counted}, log",
        logarithmic=True,
        thresholds=thresholds,
        codes=codes,
        whole_numbers=view.values.dtype.kind != "f",
        band=_band(view),
        series=_series(view),
        caption=_caption(view.histogram, plan),
    )


def prepared_name(channel_name: str, plan: Plan) -> str:
    """Return what a channel is after its filters, such as "DAPI, background removed"."""
    return ", ".join([channel_name, *(step.effect() for step in plan.steps_of(Filter))])


def _caption(histogram: Histogram, plan: Plan) -> str:
    if not plan.counts_peaks:
        return ""
    count = int(histogram.counts.sum())
    if plan.method.dark:
        return f"peaks by depth, not pixels: {count:,}"
    return f"peaks by height, not pixels: {count:,}"


def _band(view: View) -> tuple[float, float] | None:
    if view.decision.surface is None:
        return None
    thresholds = view.local_thresholds()
    if len(thresholds) == 0:
        return None
    tail = (100 - BAND_PERCENT) / 2
    low, high = np.percentile(thresholds, [tail, 100 - tail])
    return float(low), float(high)


def _series(view: View) -> Series | None:
    decisions = view.structure.decisions
    here = view.group
    along: Literal["time", "plane"]
    groups: dict[int, Group]
    if here.frame is not None and view.structure.image.frame_count > 1:
        along = "time"
        position = here.frame
        groups = {t: here._replace(frame=t) for t in range(view.structure.image.frame_count)}
    elif here.plane is not None:
        along = "plane"
        position = here.plane
        groups = {z: here._replace(plane=z) for z in range(view.structure.image.frame_shape[0])}
    else:
        return None

    found = {}
    for index, group in groups.items():
        if group in decisions and decisions[group].thresholds:
            found[index] = decisions[group].thresholds
    if len(found) < 2:
        return None
    return Series(
        along=along,
        positions=np.array(list(found)),
        thresholds=np.array(list(found.values()), float),
        here=position,
    )
