"""Open one image of a results folder again. Nothing in the folder is changed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from ...core.notes import ThresholdError
from ...engine.assay.analyzer import Corrections
from ...image.image import Image
from ...recipe.assay.assay import Assay
from ...recipe.recipe import Recipe
from ..given_labels import GivenLabels
from ..inputs import absolute
from ..own_thresholds import with_own_thresholds
from ..records import FileRecord
from ..results.fingerprint import Source
from ..results.folder import ResultsFolder
from ..results.matching import Trace, match
from ..results.stored.reviews import Reviewed
from ..review import Review
from ..sets.image_set import ImageSet
from ..sets.opening import read_set
from ..settings import RunSettings, Scene
from .contents import ListedImage, gates_for_one_image, list_images, settings_of


@dataclass(frozen=True, eq=False)
class Input:
    """An image of a folder, from where it is now, and the settings of that folder."""

    image_set: ImageSet
    as_read: Image
    scene: Scene
    settings: RunSettings

    @property
    def recipe(self) -> Recipe | Assay:
        """What the run segments it with, unless it has its own thresholds."""
        return self.settings.recipe_for(self.scene.image)


@dataclass(frozen=True, eq=False, kw_only=True)
class OpenedImage:
    """All that gives an image's results again.

    Attributes
    ----------
    path : Path
        Where its file is now, or the first of them.
    image_set : ImageSet
        All its files.
    image : Image
        As it was meant. The same is in `scene`, with its regions and given labels.
    has_own_size : bool
        Whether a person gave its pixel size.
    recipe : Recipe or Assay
        With its own thresholds, and those and the gates' lines that it shared with other images.
    corrections : mapping
        Those that hold.
    """

    path: Path
    image_set: ImageSet
    image: Image
    has_own_size: bool
    scene: Scene
    recipe: Recipe | Assay
    corrections: Corrections


def images_in(root: Path) -> list[ListedImage]:
    """Return the images of a results folder, or refuse one that has none."""
    folder = ResultsFolder(absolute(root))
    images = list_images(folder, settings_of(folder))
    if not images:
        raise ThresholdError(f"No image in “{folder.root.name}” has results. See its summary.csv.")
    return images


def label_files_of(listed: ListedImage) -> Mapping[str, Path]:
    """Return where each structure's labels lie."""
    scene = listed.read_scene()
    return {
        name: listed.file.folder.long_root / scene.labels[name].path for name in scene.structures
    }


def review_of(listed: ListedImage) -> Review:
    """Return what a person decided about an image."""
    return listed.file.folder.reviews.read(Reviewed.by(listed.file.read_record()), listed.scene)


def read_input(listed: ListedImage) -> Input:
    """Read an image as a run does, or refuse one that is gone or has changed."""
    folder = listed.file.folder
    settings = settings_of(folder)
    record = listed.file.read_record()
    files = _whereabouts(record, folder)
    index = [scene.name for scene in record.scenes].index(listed.scene)
    review = review_of(listed)

    given = settings.request.labels
    places = {name: place for name, place in given.places.items() if name not in review.labels}
    given = GivenLabels(places, saved=tuple(given.names))
    request = replace(settings.request, labels=given.seen_from(folder.root))
    as_read = read_set(files, index)
    return Input(files, as_read, request.scene_of(as_read, files, index, review), settings)


def open_image(listed: ListedImage) -> OpenedImage:
    """Read an image as its results had it, or refuse one that is gone or has changed."""
    stored = listed.read_scene()
    source = read_input(listed)
    scene = source.scene
    image = source.settings.request.as_meant(source.as_read, scene.review.reading)
    recipe: Recipe | Assay
    if stored.own_recipe is not None:
        recipe = Recipe(**stored.own_recipe)
    else:
        recipe = with_own_thresholds(source.recipe, stored.own_thresholds)
    if isinstance(recipe, Assay):
        recipe = Assay(recipe.structures, gates_for_one_image(listed.file.folder, source.settings))
    return OpenedImage(
        path=source.image_set.path,
        image_set=source.image_set,
        image=image,
        has_own_size=image.unit is not None and image.scale != source.as_read.scale,
        scene=scene,
        recipe=recipe,
        corrections=scene.review.corrections_for(recipe, scene.image, scene.labels),
    )


def _whereabouts(record: FileRecord, folder: ResultsFolder) -> ImageSet:
    """Find an input as a run would, or else beside the folder or in it."""
    name = record.source.path.name
    nearby = [folder.root.parent / name, folder.root / name]
    traces = [Trace.of(record)]
    matches = match(folder.root, traces, [])
    if record.key in matches.unchanged:
        return matches.unchanged[record.key].image_set
    for path in nearby:
        moved = record.image_set.moved_to(path)
        if path.exists() and Source(moved).matches(record.fingerprint):
            return moved
    if record.key in matches.changed:
        raise ThresholdError(
            f"The image {matches.changed[record.key].path} has changed since these results were "
            "made. Put the earlier one back, or run the batch on it again."
        )
    raise ThresholdError(
        f"The image {matches.missing.get(record.key, record.source.path)} is gone. Put it back, "
        "or beside the results folder, and try again."
    )
