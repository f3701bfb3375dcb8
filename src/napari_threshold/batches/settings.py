"""What all files of a batch share."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..core.arrays import Number
from ..core.notes import Note
from ..core.once import once
from ..image.axes import checked_axes
from ..image.calibration import with_axes, with_pixel_size
from ..image.canonical import CanonicalImage, canonical
from ..image.image import Image
from ..recipe.edits import with_named_settings, with_thresholds
from ..recipe.recipe import Recipe


@dataclass(frozen=True)
class Request:
    """What was asked for. A results folder is resumed only by an equal request.

    Attributes
    ----------
    axes : str or None
        In capitals. They stand in for each file's own.
    pool_key : str or None
        Stands for the files that share one threshold. None if each has its own.
    pixel_size : mapping or None
        In µm, for Y and X, and perhaps Z. It stands in for each file's own.
    """

    recipe: Recipe
    axes: str | None
    pool_key: str | None = None
    pixel_size: Mapping[str, float] | None = None

    def image_of(self, image: Image) -> CanonicalImage:
        """Return an image that was read, with the axes and the pixel size that were asked for."""
        if self.pixel_size is not None:
            # The axes come first, as they decide whether there is a Z step to give.
            axes = checked_axes(self.axes or image.axes, image.data.shape)
            image = with_pixel_size(with_axes(image, axes), self.pixel_size)
        return canonical(image, self.axes)


@dataclass(frozen=True)
class Pool:
    """What was decided from the histogram of all files together.

    Attributes
    ----------
    dtype : str
        The pixel type of the pooled files. The thresholds mean nothing for another.
    fitted : mapping
        By name, the settings that filters would take from each image, taken from all instead.
    """

    thresholds: tuple[Number, ...]
    notes: tuple[Note, ...]
    dtype: str
    fitted: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class RunSettings:
    """A request, with what was worked out for it before the first file was segmented.

    Attributes
    ----------
    key : str
        Stands for all that decides an image's results. Only records that have it are counted.
    auto_given : Recipe or None
        What Auto was given, if the recipe is Auto's.
    """

    request: Request
    pool: Pool | None
    key: str
    auto_given: Recipe | None = None

    @once
    def applied_recipe(self) -> Recipe:
        """The recipe that each file is given."""
        if self.pool is None:
            return self.request.recipe
        fitted = with_named_settings(self.request.recipe, self.pool.fitted)
        return with_thresholds(fitted, self.pool.thresholds)

    @property
    def notes(self) -> tuple[Note, ...]:
        """The notes that hold for every file."""
        if self.pool is None:
            return ()
        return self.pool.notes
