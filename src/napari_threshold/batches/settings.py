"""What all files of a batch share."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..auto.suggest import fill_in
from ..core.arrays import AnyArray, Number
from ..core.notes import Note, ThresholdError
from ..core.once import once
from ..engine.assay.analyzer import Labels
from ..image.axes import checked_axes
from ..image.calibration import with_axes, with_pixel_size
from ..image.canonical import CanonicalImage, canonical
from ..image.image import ASSUMED_AXES, Image
from ..recipe.asked import Asked
from ..recipe.assay.assay import Assay, with_definition
from ..recipe.assay.gate import Gate
from ..recipe.edits import with_named_settings, with_thresholds
from ..recipe.recipe import Recipe
from .given_labels import GivenLabels, aligned_with
from .reading import Reading
from .records import UNNAMED
from .review import NO_REVIEW, Review
from .sets.image_set import ImageSet


class Scene(NamedTuple):
    """An image to work on, with the labels that stand in for structures there, and its review."""

    image: CanonicalImage
    labels: Labels
    review: Review = NO_REVIEW


@dataclass(frozen=True)
class Request:
    """What was asked for. A results folder is resumed only by a request that `is_like` its own.

    Attributes
    ----------
    recipe : Recipe or Assay
        An assay is filled in.
    axes : str or None
        In capitals. They stand in for each file's own.
    pool_key : str or None
        Stands for the files that share one threshold. None if each has its own.
    pixel_size : mapping or None
        In µm, for Y and X, and perhaps Z. It stands in for each file's own.
    each : Asked or None
        What Auto is asked, if it makes a recipe for each image. `recipe` then has only the fields
        that are given.
    labels : GivenLabels
        The files that stand in for structures of the assay.
    pattern : str or None
        What groups the files into images. None if each file is one.
    """

    recipe: Recipe | Assay
    axes: str | None
    pool_key: str | None = None
    pixel_size: Mapping[str, float] | None = None
    each: Asked | None = None
    labels: GivenLabels = field(default_factory=GivenLabels)
    pattern: str | None = None

    @property
    def shared_recipe(self) -> Recipe | Assay | None:
        """The recipe of all images, unless each has its own."""
        if self.each is not None:
            return None
        return self.recipe

    @property
    def gates(self) -> Mapping[str, Gate]:
        """Those of the assay. A plain recipe has none."""
        if isinstance(self.recipe, Assay):
            return self.recipe.gates
        return {}

    @property
    def structure_names(self) -> list[str]:
        """Those that each image has."""
        if isinstance(self.recipe, Assay):
            return list(dict.fromkeys([*self.recipe.structures, *self.labels.names]))
        return [UNNAMED]

    def finds_like(self, other: "Request") -> bool:
        """Tell whether the two recipes or assays are equal, but for their gates."""
        if isinstance(self.recipe, Assay) and isinstance(other.recipe, Assay):
            return self.recipe.structures == other.recipe.structures
        return self.recipe == other.recipe

    def is_like(self, other: "Request") -> bool:
        """Tell whether the two differ at most in their gates, and in which files they read."""
        return (
            self.finds_like(other)
            and self.axes == other.axes
            and self.pixel_size == other.pixel_size
            and self.each == other.each
            and set(self.labels.names) == set(other.labels.names)
        )

    def scene_of(
        self, image: Image, files: ImageSet, index: int, review: Review = NO_REVIEW
    ) -> Scene:
        """Return a scene that was read from these `files`, with its labels and regions."""
        own = canonical(self.as_meant(image, review.reading))
        if review.regions is not None and isinstance(self.recipe, Recipe):
            own = replace(own, regions=_fitting(review.regions, own, "regions"))
        labels = {}
        for name in self.labels.names:
            if name in review.labels:
                labels[name] = _fitting(review.labels[name], own, f"labels for {name!r}")
        read = self.labels.read(files, index, max(len(image.scenes), 1), at_hand=labels)
        labels |= aligned_with(own, read)
        return Scene(own, {name: labels[name] for name in self.labels.names}, review)

    def image_of(self, image: Image) -> CanonicalImage:
        """Return an image that was read, with the axes and the pixel size that were asked for."""
        return canonical(self.as_meant(image))

    def as_meant(self, image: Image, reading: Reading | None = None) -> Image:
        """Return an image that was read, with what was said of it or else of all images."""
        axes = self.axes
        pixel_size = self.pixel_size
        if reading is not None:
            if axes not in (None, reading.despite_axes):
                reading = replace(reading, axes=axes)
            if pixel_size == reading.despite_pixel_size:
                pixel_size = None
            image = reading.applied_to(image)
        elif axes:
            # The axes come first, as they decide whether there is a Z step to give.
            image = replace(
                image, notes=tuple(each for each in image.notes if each != ASSUMED_AXES)
            )
            image = with_axes(image, checked_axes(axes, image.data.shape))
        if pixel_size is not None:
            image = with_pixel_size(image, pixel_size)
        return image


def _fitting(saved: AnyArray, image: CanonicalImage, title: str) -> AnyArray:
    if saved.shape != image.shape:
        raise ThresholdError(
            f"The {title} that were saved from napari do not fit the image with these axes."
        )
    return saved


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

    def applied_to(self, recipe: Recipe) -> Recipe:
        """Return the recipe with these very thresholds."""
        return with_thresholds(with_named_settings(recipe, self.fitted), self.thresholds)


def with_pools(assay: Assay, pools: Mapping[str, Pool]) -> Assay:
    """Return the assay with the thresholds that were pooled for some of its structures."""
    for name, pool in pools.items():
        definition = assay.structures[name]
        pooled = definition.filled_with(pool.applied_to(definition.recipe))
        assay = with_definition(assay, name, pooled)
    return assay


@dataclass(frozen=True)
class RunSettings:
    """A request, with what was worked out for it before the first file was segmented.

    Attributes
    ----------
    pools : mapping
        By structure. Empty if each file has its own thresholds.
    key : str
        Stands for all that decides an image's results. Only records that have it are counted.
    asked : Asked, Assay or None
        What Auto was asked, if it made the one recipe or assay of all images.
    from_napari : bool
        Whether they were saved from napari, so that no command is known to repeat them.
    """

    request: Request
    pools: Mapping[str, Pool]
    key: str
    asked: Asked | Assay | None = None
    from_napari: bool = False

    def recipe_for(self, image: CanonicalImage) -> Recipe | Assay:
        """Return the recipe or assay that an image is segmented with."""
        if self.request.each is not None:
            return fill_in(self.request.each, [image])
        return self._applied_recipe

    @once
    def _applied_recipe(self) -> Recipe | Assay:
        recipe = self.request.recipe
        if isinstance(recipe, Assay):
            return with_pools(recipe, self.pools)
        if not self.pools:
            return recipe
        return self.pools[UNNAMED].applied_to(recipe)

    def notes_on(self, structure: str) -> tuple[Note, ...]:
        """Return the notes that hold for a structure in every file."""
        if structure not in self.pools:
            return ()
        return self.pools[structure].notes
