"""Where a structure's objects come from, if they are not simply the parts of its mask."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ..core.arrays import AnyArray
from ..core.blocks import compute
from ..core.notes import Note
from ..image.boxes import Box
from ..image.canonical import CanonicalImage
from ..image.grid import Grid
from ..objects.given import mask_as_labels_notes
from ..objects.growing import grow
from ..objects.objects import Objects
from ..objects.seeds import Seeds

_FEW = 0.2  # of the objects; in a clump, some are hemmed in by their neighbours


class Origin(Protocol):
    """Stands in for labelling and splitting the mask."""

    def objects(self, mask: AnyArray | None, image: CanonicalImage, grid: Grid) -> Objects:
        """Return the objects. `mask` is None if nothing was thresholded."""

    def notes(self, objects: Objects) -> tuple[Note, ...]:
        """Return the doubts about the `objects` that it gave."""

    def crop(self, box: Box) -> "Origin":
        """Return the origin for a box of the image, in memory."""


@dataclass(frozen=True, eq=False)
class Given:
    """Someone else's TZYX labels. A bool mask stands for its connected parts."""

    labels: AnyArray

    def objects(self, mask: AnyArray | None, image: CanonicalImage, grid: Grid) -> Objects:
        """Return an object for each label."""
        return Objects.from_labels(self.labels, image)

    def notes(self, objects: Objects) -> tuple[Note, ...]:
        """Return a note if the labels may have been meant as a mask."""
        return mask_as_labels_notes(self.labels, objects.numbers)

    def crop(self, box: Box) -> "Given":
        """Return the labels within a box."""
        return Given(compute(self.labels[box]))


@dataclass(frozen=True, eq=False)
class Grown:
    """One object around each seed, through the mask and at most `reach` far."""

    seeds: Seeds
    reach: float | None

    def objects(self, mask: AnyArray | None, image: CanonicalImage, grid: Grid) -> Objects:
        """Return the grown objects, each with the label of its seed."""
        if mask is None and image.regions is not None:
            mask = image.regions != 0
        grown = grow(self.seeds.labels, mask, grid, self.reach, image.regions)
        return Objects.grown_from(self.seeds, grown, image)

    def notes(self, objects: Objects) -> tuple[Note, ...]:
        """Return a note if many objects are nothing but their seeds."""
        bare = np.count_nonzero(objects.pixels_in(self.seeds.labels) == objects.inventory.sizes)
        if bare <= _FEW * len(objects):
            return ()
        note = Note(
            "not_grown",
            f"{bare:,} of {len(objects):,} objects did not grow beyond their seeds, and so have "
            "no cytoplasm to measure.",
            "Check the channel, lower the threshold, or grow them by a reach of a pixel or more.",
        )
        return (note,)

    def crop(self, box: Box) -> "Grown":
        """Return the growth from the seeds within a box."""
        return replace(self, seeds=self.seeds.crop(box))
