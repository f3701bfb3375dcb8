"""The objects in an image, whoever labelled them."""

from typing import TYPE_CHECKING

import numpy as np

from ..core.arrays import AnyArray, Array
from ..core.once import once
from ..image.canonical import CanonicalImage
from .bounds import find_bounds
from .components import Components
from .given import GivenLabels
from .inventory import Parts
from .measure import mean_intensities, measure
from .overlap import main_labels, overlaps
from .seeds import Seeds

if TYPE_CHECKING:
    import pandas as pd


class Objects:
    """A label image with its measurements. Make one with `from_mask` or `from_labels`.

    Each object has a row, which is its place in `inventory`, in `numbers` and in `table`. Dropping
    objects reads no pixel: label images are painted when they are first asked for.

    Attributes
    ----------
    image : CanonicalImage
        What the objects are measured in.
    inventory : Inventory
        The frame and size of each object, and whether it touches the border.
    """

    def __init__(
        self,
        image: CanonicalImage,
        parts: Parts,
        *,
        kept: Array | None = None,
        aside: Array | None = None,
        given_numbers: Array | None = None,
    ) -> None:
        if kept is None:
            kept = np.ones(len(parts.inventory), bool)
        if aside is None:
            aside = np.zeros(len(parts.inventory), bool)
        self.image = image
        self.inventory = parts.inventory.select(kept)
        self._parts = parts
        self._kept = kept  # whether each part is an object
        self._aside = aside  # whether it is none, but still competes as a seed
        self._given_numbers = given_numbers  # of each part

    @classmethod
    def from_mask(cls, mask: AnyArray, image: CanonicalImage) -> "Objects":
        """Return the connected parts of a TZYX mask, numbered from 1 through all frames.

        The mask may hold whole numbers. Pixels of different value are then never connected.
        """
        return cls(image, Components(mask, diagonals=True))

    @classmethod
    def from_labels(cls, labels: AnyArray, image: CanonicalImage) -> "Objects":
        """Return an object for each label in each frame of TZYX `labels`. It keeps its number.

        A bool mask has no numbers, and stands for its connected parts.
        """
        if labels.dtype == bool:
            return cls.from_mask(labels, image)
        parts = GivenLabels(labels)
        return cls(image, parts, given_numbers=parts.numbers)

    @classmethod
    def grown_from(cls, seeds: Seeds, grown: AnyArray, image: CanonicalImage) -> "Objects":
        """Return the objects in the seeds' `grown` labels, with the seeds' numbers."""
        parts = GivenLabels(grown)
        kept = parts.numbers <= len(seeds.numbers)
        numbers = np.zeros(len(kept), seeds.numbers.dtype)
        numbers[kept] = seeds.numbers[parts.numbers[kept] - 1]
        return cls(image, parts, kept=kept, aside=~kept, given_numbers=numbers)

    def __len__(self) -> int:
        return len(self.inventory)

    def select(self, chosen: Array, set_aside: bool = False) -> "Objects":
        """Return the objects of the rows where `chosen` is true.

        With `set_aside`, the others are real, and so still compete when the objects are grown.
        """
        kept = self._kept.copy()
        kept[kept] = chosen
        aside = self._aside
        if set_aside:
            aside = aside | (self._kept & ~kept)
        return Objects(
            self.image, self._parts, kept=kept, aside=aside, given_numbers=self._given_numbers
        )

    def as_seeds(self) -> Seeds:
        """Return the objects, and those that were set aside, to be grown."""
        if not self._aside.any():
            return Seeds(self.row_labels, self.numbers)
        codes = np.zeros(len(self._kept), np.int32)
        codes[self._kept] = np.arange(1, len(self) + 1)
        codes[self._aside] = len(self) + np.arange(1, np.count_nonzero(self._aside) + 1)
        return Seeds(self._parts.paint(codes, np.int32), self.numbers)

    def those_set_aside(self) -> "Objects":
        """Return the objects that were dropped, but are real."""
        return Objects(self.image, self._parts, kept=self._aside)

    def rows_of(self, frames: Array, numbers: Array) -> Array:
        """Return the row of the object with each frame and label, or −1 if there is none."""
        import pandas as pd

        own = pd.MultiIndex.from_arrays([self.inventory.frames, self.numbers.astype(np.int64)])
        wanted = pd.MultiIndex.from_arrays([frames, numbers.astype(np.int64)])
        return np.asarray(own.get_indexer(wanted))

    @property
    def numbers(self) -> Array:
        """The label of each object."""
        if self._given_numbers is None:
            return np.arange(1, len(self) + 1)
        return np.asarray(self._given_numbers[self._kept])

    @property
    def counts_by_frame(self) -> Array:
        """The number of objects in each frame."""
        return np.bincount(self.inventory.frames, minlength=self.image.frame_count)

    @once
    def labels(self) -> AnyArray:
        """The TZYX label image."""
        if self._given_numbers is None:
            return self.row_labels
        return self.paint(self.numbers)

    @once
    def row_labels(self) -> AnyArray:
        """The TZYX label image in which each object has its row, counted from 1."""
        return self.paint(np.arange(1, len(self) + 1, dtype=np.int32))

    @once
    def bounds(self) -> Array:
        """The ``start`` and ``stop`` of each object's box, along Z, Y and X."""
        return find_bounds(self.row_labels, len(self))

    def paint(self, codes: Array) -> AnyArray:
        """Return the TZYX image in which each object has its code, and the background 0."""
        code_of_part = np.zeros(len(self._kept), codes.dtype)
        code_of_part[self._kept] = codes
        return self._parts.paint(code_of_part, codes.dtype)

    def lying_in(self, labels: AnyArray) -> Array:
        """Return the non-zero label of a TZYX array that holds most of each object, or else 0."""
        return main_labels(self.row_labels, len(self), labels)

    def pixels_in(self, labels: AnyArray) -> Array:
        """Return how many pixels of each object are not 0 in a TZYX array."""
        shared = overlaps(self.row_labels, labels)
        return np.bincount(shared.objects - 1, shared.pixels, len(self)).astype(np.int64)

    def means_outside(self, labels: AnyArray) -> dict[str, Array]:
        """Return each object's mean intensities where a TZYX array is 0; NaN if it is nowhere."""
        rest = np.where(labels == 0, self.row_labels, 0)
        return mean_intensities(rest, len(self), self.image)

    @once
    def columns(self) -> dict[str, Array]:
        """The columns of `table`."""
        columns = {"label": self.numbers.astype(np.int64), "frame": self.inventory.frames}
        if self.image.regions is not None:
            columns["region"] = self.lying_in(self.image.regions)
        columns |= measure(self.row_labels, len(self), self.image)
        if self.image.time_step is not None:
            columns["time"] = self.inventory.frames * self.image.time_step
        return columns

    @once
    def table(self) -> "pd.DataFrame":
        """A row for each object: its size, position, shape and raw intensities."""
        import pandas as pd

        return pd.DataFrame(self.columns, copy=False)
