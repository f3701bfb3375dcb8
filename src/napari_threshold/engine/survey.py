"""Survey: reduce blocks of pixels to a histogram for each group: of pixels, or of peaks."""

from dataclasses import replace
from functools import partial

from ..core.arrays import both
from ..core.count import Bins, Window, count, histograms, merge
from ..core.histogram import Histogram
from ..image.pixels import Channel, Pixels
from ..recipe.plan import Scope
from .groups import Group, groups_in


def survey(channel: Channel, scope: Scope) -> dict[Group, Histogram]:
    """Return the histogram of each group. Floats take several passes over the pixels."""
    return dict(sorted(histograms(partial(count_channel, channel, scope)).items()))


def count_channel(
    channel: Channel, scope: Scope, windows: dict[Group, Window] | None
) -> dict[Group, Bins]:
    """Make one pass over one channel: the first, or one that refines these `windows`."""
    return channel.reduce(partial(_count_block, scope, windows), merge)


def _count_block(
    scope: Scope, windows: dict[Group, Window] | None, pixels: Pixels
) -> dict[Group, Bins]:
    if pixels.peaks is not None:
        pixels = replace(pixels, valid=both(pixels.valid, pixels.peaks["is_summit"]))
    counted = {}
    for group, box, valid in groups_in(pixels, scope):
        if windows is None:
            counted[group] = count(pixels.values[box], valid, None)
        elif group in windows:
            counted[group] = count(pixels.values[box], valid, windows[group])
    return counted
