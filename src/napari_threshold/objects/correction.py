"""What a person changed in a structure's objects, apart from the settings that found them."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array
from ..core.blocks import compute
from .objects import Objects


@dataclass(frozen=True, eq=False)
class Marks:
    """Whole objects, as the rising flat TZYX `positions` of their pixels and the label at each."""

    positions: Array
    labels: Array


@dataclass(frozen=True, eq=False)
class Correction:
    """The objects that were taken away, and those that were put in their place or added.

    It names places, not rows, so it still applies after a change of the settings.

    Attributes
    ----------
    shape : tuple of int
        That of the TZYX labels.
    erased : Marks
        The found objects that were deleted or changed, as they were found.
    drawn : Marks
        The objects that were changed or added, as they are now.
    """

    shape: tuple[int, ...]
    erased: Marks
    drawn: Marks

    @classmethod
    def between(cls, found: Array, labels: Array) -> "Correction | None":
        """Return what turns the `found` TZYX labels into `labels`; None if they are the same."""
        changed = np.flatnonzero(found != labels)
        if len(changed) == 0:
            return None
        erased = np.zeros(found.shape, bool)
        drawn = np.zeros(found.shape, bool)
        frames = changed // found[0].size
        for frame in np.unique(frames):
            here = changed[frames == frame]
            touched = np.union1d(found.flat[here], labels.flat[here])
            touched = touched[touched != 0]
            erased[frame] = np.isin(found[frame], touched)
            drawn[frame] = np.isin(labels[frame], touched)
        return cls(found.shape, _marks(found, erased), _marks(labels, drawn))

    def applied_to(self, found: Objects) -> Objects:
        """Return the objects with this correction. Those that lie mostly where it is make way."""
        touched = np.zeros(self.shape, bool)
        touched.flat[self.erased.positions] = True
        touched.flat[self.drawn.positions] = True
        stays = 2 * found.pixels_in(touched) <= found.inventory.sizes
        labels = np.array(compute(found.select(stays).labels))
        labels.flat[self.drawn.positions] = self.drawn.labels
        return Objects.from_labels(labels, found.image)

    def drawn_among(self, corrected: Objects) -> Array:
        """Tell for each of the `corrected` objects whether it was changed or added."""
        is_drawn = np.zeros(len(corrected) + 1, bool)
        is_drawn[compute(corrected.row_labels).flat[self.drawn.positions]] = True
        return is_drawn[1:]


def _marks(labels: Array, chosen: Array) -> Marks:
    positions = np.flatnonzero(chosen)
    return Marks(positions, labels.flat[positions])
