"""Exclude images of a finished batch, or give them their own thresholds, and take that back."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from ...core.arrays import Number
from ...core.notes import ThresholdError, unknown
from ...core.progress import with_progress
from ...recipe.edits import with_thresholds
from ..output.publishing import Publication, republish
from ..own_thresholds import meaning_of, thresholded_in
from ..records import UNNAMED, FailedScene, FileRecord
from ..remarks import counted
from ..results.folder import ResultsFolder
from ..results.placing import place, place_pending
from ..results.stored.reviews import Reviewed
from ..review import Exclusion, OwnThreshold, Review
from ..saved.contents import ListedImage, settings_of
from ..saved.opening import Input, read_input, review_of
from ..settings import RunSettings
from ..work.process import Job, process


@dataclass(frozen=True, kw_only=True)
class Change:
    """What is to change in an image's review.

    Attributes
    ----------
    exclude : bool or None
        True leaves it out for the `reason`, and False counts it again.
    thresholds : mapping
        By structure, its own thresholds, or None for those of the run.
    """

    exclude: bool | None = None
    reason: str = ""
    thresholds: Mapping[str, Sequence[Number] | None] = field(default_factory=dict)


def change_images(images: Sequence[ListedImage], change: Change) -> Publication:
    """Change some images of one folder, and write its tables and report again.

    Only an image whose threshold changes is read and segmented. If that fails, it stays as it was.
    """
    folder = images[0].file.folder
    settings_of(folder)  # before the lock, which would leave a trace in any other folder
    folder = ResultsFolder(folder.root)  # with a place of its own for what is set aside
    try:
        with folder.held():
            settings = _finished_settings(folder)
            folder.published.check_not_open()
            try:
                for image in with_progress(images):
                    _change_image(_in(folder, image), change, settings)
            finally:  # so that the tables never lag behind those that were changed
                publication = republish(folder)
            return publication
    except OSError as error:
        raise ThresholdError(
            f"Cannot write in {folder.root}: {error.strerror or error}."
        ) from error


def _in(folder: ResultsFolder, image: ListedImage) -> ListedImage:
    return replace(image, file=replace(image.file, folder=folder))


def _finished_settings(folder: ResultsFolder) -> RunSettings:
    if folder.state.has_undecided_settings():
        raise ThresholdError(
            f"A run that was to overwrite “{folder.root.name}” was interrupted. Run the batch "
            "again first."
        )
    place_pending(folder)
    settings = settings_of(folder)
    # In today's format, so that an earlier release refuses the folder rather than count the image.
    folder.state.write_settings(settings)
    return settings


def _change_image(image: ListedImage, change: Change, settings: RunSettings) -> None:
    if change.exclude is not None and image.scene:
        _exclude_scenes_singly(image)
    review = _without_what_changes(review_of(image), change)
    if change.exclude:
        review = replace(review, exclusion=Exclusion(change.reason, image.title))
    if change.thresholds:
        source = read_input(image)
        thresholds = dict(review.thresholds)
        for name, values in change.thresholds.items():
            if values is not None:
                thresholds[name] = _own_threshold(source, name, values)
        _redo(image, replace(review, thresholds=thresholds), source, settings)
    else:
        _mark(image, review)
    _settle_earlier_contents(image, change)


def _without_what_changes(review: Review, change: Change) -> Review:
    if change.exclude is not None:
        review = replace(review, exclusion=None)
    kept = {name: own for name, own in review.thresholds.items() if name not in change.thresholds}
    return replace(review, thresholds=kept)


def _exclude_scenes_singly(image: ListedImage) -> None:
    """Hand the exclusion of a file that did not open down to its scenes, so that one can differ."""
    reviews = image.file.folder.reviews
    record = image.file.read_record()
    reviewed = Reviewed.by(record)
    whole = reviews.read(reviewed, "")
    if whole.exclusion is None:
        return
    for scene in record.scenes:
        own = reviews.read(reviewed, scene.name)
        reviews.write(reviewed, scene.name, replace(own, exclusion=whole.exclusion))
    reviews.write(reviewed, "", replace(whole, exclusion=None))


def _settle_earlier_contents(image: ListedImage, change: Change) -> None:
    """Drop what was decided before its pixels changed and is now decided anew, as runs name it."""
    reviews = image.file.folder.reviews
    for earlier in reviews.of_other_contents(Reviewed.by(image.file.read_record())):
        with suppress(ThresholdError):  # a damaged one is left as it is
            review = reviews.read(earlier, image.scene)
            reviews.write(earlier, image.scene, _without_what_changes(review, change))


def _own_threshold(source: Input, name: str, values: Sequence[Number]) -> OwnThreshold:
    recipes = thresholded_in(source.recipe, source.scene.labels)
    if name not in recipes:
        raise unknown("structure with a threshold", name, [each for each in recipes if each])
    recipe = recipes[name]
    if len(values) != recipe.classes - 1:
        whose = "The recipe"
        if name != UNNAMED:
            whose = f"The structure {name!r}"
        needed = counted(recipe.classes - 1, "threshold")
        raise ThresholdError(f"{whose} has {recipe.classes} classes, so give {needed}.")
    checked = with_thresholds(recipe, values).params["values"]
    return OwnThreshold(checked, meaning_of(recipe, source.scene.image))


def _mark(image: ListedImage, review: Review) -> None:
    """Store a review that differs only in its exclusion, so that the results hold."""
    folder = image.file.folder
    record = image.file.read_record()
    reviewed = Reviewed.by(record)
    was_current = folder.reviews.gave(record)
    with folder.reviews.trying(reviewed, image.scene, review):
        record = folder.reviews.with_exclusions(record)
        if was_current:
            record = replace(record, reviews_digest=folder.reviews.digest_of(reviewed))
        folder.state.write_record(record)


def _redo(image: ListedImage, review: Review, source: Input, settings: RunSettings) -> None:
    folder = image.file.folder
    old = image.file.read_record()
    labels = settings.request.labels.seen_from(folder.root)
    settings = replace(settings, request=replace(settings.request, labels=labels))
    job = Job(source.image_set, old.key, old.name, folder, settings, True, old.skipped)
    if folder.reviews.gave(old):
        job = replace(job, only=image.scene)
    with folder.reviews.trying(Reviewed.by(old), image.scene, review):
        try:
            process(job)
            record = _checked_pending(image)
        except Exception:
            folder.state.remove_pending(old.key)
            raise
    # Only a run follows inputs that have moved. One that did alone would rename all the others.
    record = replace(record, source=old.source)
    folder.state.write_pending(record)
    place(folder, record)


def _checked_pending(image: ListedImage) -> FileRecord:
    pending = image.file.folder.state.read_pending()
    record = next(each for each in pending if each.key == image.file.key)
    for scene in record.scenes:
        if isinstance(scene, FailedScene) and scene.name in ("", image.scene):
            raise ThresholdError(f"{image.title} stays as it was. {scene.cause}")
    return record
