"""The foreground share: the one place where it is counted."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..core.arrays import AnyArray
from ..image.pixels import Channel, Pixels
from ..recipe.plan import Scope
from .groups import Group, groups_in


@dataclass(frozen=True)
class Coverage:
    """How many pixels are foreground, of those that take part. Coverages add up."""

    selected: int = 0
    counted: int = 0

    def __add__(self, other: "Coverage") -> "Coverage":
        return Coverage(self.selected + other.selected, self.counted + other.counted)

    @property
    def share(self) -> float:
        """The foreground's share, from 0 to 1; NaN if no pixel takes part."""
        if self.counted == 0:
            return math.nan
        return self.selected / self.counted


def coverage(mask: AnyArray, channel: Channel, scope: Scope) -> dict[Group, Coverage]:
    """Return the coverage of each group. Saturated pixels count, and excluded ones do not."""
    by_group = replace(channel, mask=mask).reduce(partial(_cover_block, scope), _merge)
    return dict(sorted(by_group.items()))


def _cover_block(scope: Scope, pixels: Pixels) -> dict[Group, Coverage]:
    if pixels.valid is not None and pixels.saturated is not None:
        pixels = replace(pixels, valid=pixels.valid | pixels.saturated)
    pixels = replace(pixels, valid=pixels.usable())
    mask = np.asarray(pixels.mask)
    by_group = {}
    for group, box, valid in groups_in(pixels, scope):
        own = mask[box]
        if valid is not None:
            own = own[valid]
        by_group[group] = Coverage(int(np.count_nonzero(own)), own.size)
    return by_group


def _merge(first: dict[Group, Coverage], second: dict[Group, Coverage]) -> dict[Group, Coverage]:
    merged = dict(first)
    for group, more in second.items():
        merged[group] = merged.get(group, Coverage()) + more
    return merged
