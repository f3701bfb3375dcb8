"""What the plot draws: the histogram with its lines, and the threshold through time."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...core.arrays import Array, Number
from ...core.histogram import Histogram
from ...display.bars import Bars, bars_of
from ...engine.groups import Group
from ...engine.view import View
from ...recipe.plan import Plan
from .outputs import class_codes

_MOST_BARS = 256  # about one for each screen pixel
BAND_PERCENT = 90  # of the local thresholds
_DRAG_DIGITS = 4  # enough for a step of one screen pixel, and no more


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
    codes : list of int
        Each class's value in the preview, which gives its colour.
    band : (float, float) or None
        Where most thresholds of a local method lie.
    caption : str
        What the bars count, unless that is pixels.
    """

    bars: Bars
    thresholds: tuple[Number, ...]
    codes: list[int]
    whole_numbers: bool
    band: tuple[float, float] | None
    series: Series | None
    caption: str

    @property
    def span(self) -> tuple[float, float]:
        """The range of intensities that holds the bars and the lines."""
        ends = [self.bars.edges[0], self.bars.edges[-1], *self.thresholds]
        return float(min(ends)), float(max(ends))

    def heights(self, counts: Array) -> Array:
        """Return numbers of pixels on the logarithmic scale on which the tallest bar is 1."""
        return np.asarray(np.log1p(counts) / np.log1p(self.bars.counts.max()))

    def rounded(self, position: float) -> Number:
        """Return the threshold that a line dragged to `position` stands for."""
        if self.whole_numbers:
            return round(position)
        low, high = self.span
        return round(position, _DRAG_DIGITS - int(np.log10(high - low or 1)))


def chart_of(view: View) -> Chart | None:
    """Return the chart of the pixels that share the view's threshold, if there are any."""
    if view.histogram is None:
        return None
    thresholds = view.decision.thresholds
    codes = [0]  # without a line, all is grey
    if thresholds:
        codes = class_codes(view.structure)
    return Chart(
        bars=bars_of(view.histogram, _MOST_BARS, thresholds, view.structure.plan.counts_peaks),
        thresholds=thresholds,
        codes=codes,
        whole_numbers=view.values.dtype.kind != "f",
        band=_band(view),
        series=_series(view),
        caption=_caption(view.histogram, view.structure.plan),
    )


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
