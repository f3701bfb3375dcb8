"""Survey: reduce blocks of pixels to a histogram for each group."""

from collections.abc import Callable, Iterable
from functools import partial

from ..core.count import Bins, Window, count, histograms, merge
from ..core.histogram import Histogram
from ..image.pixels import Channel, Pixels
from ..recipe.plan import Scope
from .groups import Group, groups_in


def survey(channels: Callable[[], Iterable[Channel]], scope: Scope) -> dict[Group, Histogram]:
    """Return the histograms of one channel, or of several pooled.

    Floats take several passes. Each asks `channels` for them anew, so that a folder of images
    need not be in memory at once.
    """

    def run_pass(windows: dict[Group, Window] | None) -> dict[Group, Bins]:
        counted: dict[Group, Bins] = {}
        for channel in channels():
            counted = merge(counted, count_channel(channel, scope, windows))
        return counted

    return dict(sorted(histograms(run_pass).items()))


def count_channel(
    channel: Channel, scope: Scope, windows: dict[Group, Window] | None
) -> dict[Group, Bins]:
    """Make one pass over one channel: the first, or one that refines these `windows`."""
    return channel.reduce(partial(_count_block, scope, windows), merge)


def _count_block(
    scope: Scope, windows: dict[Group, Window] | None, pixels: Pixels
) -> dict[Group, Bins]:
    counted = {}
    for group, box, valid in groups_in(pixels, scope):
        if windows is None:
            counted[group] = count(pixels.values[box], valid, None)
        elif group in windows:
            counted[group] = count(pixels.values[box], valid, windows[group])
    return counted
