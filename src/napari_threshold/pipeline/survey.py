"""Stage one: reduce blocks of pixels to a histogram for each group."""

from collections.abc import Callable, Iterable
from functools import partial, reduce

from ..core.arrays import Array
from ..core.blocks import Block, reduce_blocks
from ..core.count import Bins, Window, count, histograms, merge
from ..core.histogram import Histogram
from .groups import Group, groups_in
from .prepare import Signal


def survey(signals: Callable[[], Iterable[Signal]], scope: str) -> dict[Group, Histogram]:
    """Return the histograms of one signal, or of several pooled. Each pass asks for them anew."""

    def run_pass(windows: dict[Group, Window] | None) -> dict[Group, Bins]:
        work = partial(_count, scope, windows)
        return reduce(merge, (reduce_blocks(work, merge, s.arrays[:3]) for s in signals()), {})

    return dict(sorted(histograms(run_pass).items()))


def _count(
    scope: str,
    windows: dict[Group, Window] | None,
    block: Block,
    values: Array,
    valid: Array | None,
    zones: Array | None,
) -> dict[Group, Bins]:
    return {
        group: count(values[box], inside, windows[group] if windows else None)
        for group, box, inside in groups_in(block, scope, valid, zones, values.shape)
        if windows is None or group in windows
    }
