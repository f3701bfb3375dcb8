"""The kinds of step, in the order in which the engine runs them."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Protocol, Self

import numpy as np

from ..core.arrays import AnyArray, Array, Number
from ..core.blocks import NO_HALO, Halo
from ..core.filters.floats import float_dtype
from ..core.levels import Levels
from ..core.notes import Note
from ..image.canonical import CanonicalImage
from ..image.channels import ChannelChoice
from ..image.grid import Grid
from ..image.pixels import Channel, Pixels
from ..objects.objects import Objects
from .step import Step


class RegionRule(Step):
    """Decides which pixels take part, and which share a threshold."""

    section: ClassVar[str] = "region"

    @abstractmethod
    def apply(self, channel: Channel, image: CanonicalImage) -> Channel:
        """Return the raw channel with other valid, saturated or region pixels."""


class Filter(Step):
    """Prepares the values that the histogram counts, one block at a time.

    `describe` completes "Images were ...".
    """

    section: ClassVar[str] = "prepare"
    working_bytes: ClassVar[int] = 8

    def effect(self) -> str:
        """Return a word or two for what it leaves, to follow the channel's name on an axis."""
        return "filtered"

    def fitted(self, raw: Channel, grid: Grid) -> Self:
        """Return the step with what it takes from the whole image filled in, or refuse it."""
        return self

    def adapts_to(self, dtype: np.dtype[Any]) -> bool:
        """Tell whether `fitted` takes anything from an image of this type."""
        return False

    def common_to(self, fitted: Sequence[Self]) -> Self:
        """Return the one step for images that share a threshold, from those fitted to each."""
        return self

    def halo(self, grid: Grid) -> Halo:
        """Return how many pixels away, along Z, Y and X, a value can still change the result."""
        return NO_HALO

    def dtype(self, given: np.dtype[Any]) -> np.dtype[Any]:
        """Return the type of its result for pixels of the type `given`."""
        return float_dtype(given)

    @abstractmethod
    def apply(self, pixels: Pixels, grid: Grid) -> Array:
        """Return the filtered block as a new array.

        Pixels that are not valid must not affect the others. Their own values are discarded.
        """


class PeakFinder(Step):
    """Makes the histogram count peaks instead of pixels, and each peak one object."""

    section: ClassVar[str] = "prepare"
    needs_global_method: ClassVar[bool] = True

    @abstractmethod
    def apply(self, channel: Channel, grid: Grid) -> Channel:
        """Return the filtered channel with its `peaks`."""


@dataclass(frozen=True)
class Cuts:
    """The thresholds of one histogram, from low to high, while they are being adjusted."""

    levels: Levels
    thresholds: tuple[Number, ...]
    dark: bool
    notes: tuple[Note, ...] = ()
    of_peaks: bool = False  # whether the histogram counts peaks, and not pixels

    @property
    def outermost(self) -> Number:
        """The threshold beyond which the darkest or the brightest objects lie."""
        if self.dark:
            return self.thresholds[0]
        return self.thresholds[-1]

    def with_outermost(self, threshold: Number) -> "Cuts":
        """Return the cuts with the outermost one moved."""
        if self.dark:
            return replace(self, thresholds=(threshold, *self.thresholds[1:]))
        return replace(self, thresholds=(*self.thresholds[:-1], threshold))

    def noting(self, note: Note) -> "Cuts":
        """Return the cuts with one more note."""
        return replace(self, notes=(*self.notes, note))


class ThresholdEdit(Step):
    """Moves a global method's thresholds, from the histogram alone."""

    section: ClassVar[str] = "adjust"
    needs_global_method: ClassVar[bool] = True

    @abstractmethod
    def apply(self, cuts: Cuts) -> Cuts:
        """Return the moved thresholds."""


class MaskAt(Protocol):
    """Thresholds the channel again."""

    def __call__(self, find_threshold: Callable[[Cuts], Number]) -> AnyArray:
        """Return the mask of what lies beyond the threshold found in each histogram's cuts."""


@dataclass(frozen=True)
class MaskContext:
    """What a mask was made from.

    Attributes
    ----------
    channel : Channel
        The prepared channel.
    grid : Grid
        Its geometry.
    mask_at : MaskAt
        The way to its mask at another threshold.
    """

    channel: Channel
    grid: Grid
    mask_at: MaskAt


class MaskEdit(Step):
    """Changes the foreground before it is divided into objects."""

    @abstractmethod
    def apply(self, mask: AnyArray, context: MaskContext) -> AnyArray:
        """Return the new TZYX mask; lazily if `mask` is lazy."""


class Splitter(Step):
    """Divides the foreground, so that objects which touch are told apart."""

    section: ClassVar[str] = "objects"

    @abstractmethod
    def apply(self, parts: AnyArray, context: MaskContext) -> AnyArray:
        """Return the TZYX foreground with a different value on each side of every cut.

        `parts` is a mask, or already holds several values, which must stay apart.
        """


@dataclass(frozen=True)
class MeasureContext:
    """How the objects were found. The image itself is `Objects.image`.

    Attributes
    ----------
    choice : ChannelChoice
        The channel that was thresholded, with the recipe's stains and white.
    dark : bool
        Whether the objects are darker than their background there.
    valid : array or None
        Which TZYX pixels took part. None stands for all.
    grid : Grid
        The geometry, in the recipe's unit. Columns are in the image's unit instead.
    """

    choice: ChannelChoice
    dark: bool
    valid: AnyArray | None
    grid: Grid


class ObjectFilter(Step):
    """Drops whole objects.

    Attributes
    ----------
    sets_aside : bool
        Whether what it drops is real, and so still competes for pixels as a seed.
    """

    section: ClassVar[str] = "objects"
    sets_aside: ClassVar[bool] = False
    can_remove_all: ClassVar[bool] = True

    @abstractmethod
    def keeps(self, objects: Objects, context: MeasureContext) -> Array:
        """Tell for each object whether it stays."""


class Measurement(Step):
    """Adds columns to the table of objects. It runs only when the table is read.

    Attributes
    ----------
    reads_own_pixels_only : bool
        Whether an object's values depend neither on its place nor on the rest of the image. After
        a correction, only the changed objects are then measured.
    """

    section: ClassVar[str] = "measure"
    reads_own_pixels_only: ClassVar[bool] = False

    @abstractmethod
    def columns(self, objects: Objects, context: MeasureContext) -> dict[str, Array]:
        """Return each new column by its name, with a value for each object."""
