"""What all files of a batch share."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..auto.suggest import fill_in
from ..core.arrays import Number
from ..core.notes import Note
from ..core.once import once
from ..image.axes import checked_axes
from ..image.calibration import with_axes, with_pixel_size
from ..image.canonical import CanonicalImage, canonical
from ..image.image import Image
from ..recipe.asked import Asked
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
    each : Asked or None
        What Auto is asked, if it makes a recipe for each image. `recipe` then has only the fields
        that are given.
    """

    recipe: Recipe
    axes: str | None
    pool_key: str | None = None
    pixel_size: Mapping[str, float] | None = None
    each: Asked | None = None

    @property
    def shared_recipe(self) -> Recipe | None:
        """The recipe of all images, unless each has its own."""
        if self.each is not None:
            return None
        return self.recipe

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
    asked : Asked or None
        What Auto was asked, if it made the one recipe of all images.
    """

    request: Request
    pool: Pool | None
    key: str
    asked: Asked | None = None

    def recipe_for(self, image: CanonicalImage) -> Recipe:
        """Return the recipe that an image is segmented with."""
        if self.request.each is not None:
            return fill_in(self.request.each, [image])
        return self._applied_recipe

    @once
    def _applied_recipe(self) -> Recipe:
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
