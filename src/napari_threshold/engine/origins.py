"""Where a structure's objects come from, if they are not simply the parts of its mask."""

from dataclasses import dataclass, replace
from typing import Protocol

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
        """Return none: growth is exact, in chunks too."""
        return ()

    def crop(self, box: Box) -> "Grown":
        """Return the growth from the seeds within a box."""
        return replace(self, seeds=self.seeds.crop(box))
