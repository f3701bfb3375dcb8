"""Save one image's work as a results folder, or into one. It is then a batch like any other."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ...core.arrays import AnyArray, is_lazy
from ...core.atomic import atomic
from ...core.notes import ThresholdError
from ...image.axes import arranged
from ...io.read import read
from ..folder_run import FolderRun, RunPlan
from ..inputs import FoundInputs, absolute
from ..own_thresholds import holding_thresholds, meaning_of, thresholded_in
from ..records import FailedScene, FileRecord, LabelKey
from ..results.fingerprint import Source
from ..results.folder import ResultsFolder
from ..results.placing import place, set_aside, staged_path
from ..results.stored.reviews import Reviewed
from ..review import OwnThreshold, Review, SavedCorrection, subject_of
from ..settings import Scene
from ..work.process import Job, process
from ..work.workers import run_jobs
from .contents import list_images
from .home import Home, are_equal, find_home, write_copy
from .plan import Question, SavePlan, plan_save
from .work import Work


@dataclass(frozen=True)
class Saved:
    """What became of a save.

    Attributes
    ----------
    holds_image : bool
        Whether the image itself is in the folder.
    image_count : int
        How many images the tables have now.
    shares_gates : bool
        Whether a gate's line was drawn through all of them.
    aside : Path or None
        Where earlier results were put, if any were.
    has_own_threshold, is_excluded : bool
        Whether the image has a threshold that the others lack, and whether it is not counted.
    """

    holds_image: bool
    image_count: int
    shares_gates: bool
    aside: Path | None
    has_own_threshold: bool
    is_excluded: bool


def folder_for_saving(root: Path) -> ResultsFolder:
    """Return the folder, or refuse one that holds anything but results that can be added to."""
    folder = ResultsFolder(absolute(root.expanduser()))
    if not folder.state.path.exists():
        if any(folder.root.glob("[!.]*")):
            raise ThresholdError(
                f"“{folder.root.name}” holds other files. Type a new name for the results folder."
            )
    elif folder.state.read_format() == 1:
        raise ThresholdError(
            f"Release 1 made “{folder.root.name}”. Run its batch again, which converts it, or "
            "save to another folder."
        )
    return folder


def questions_before_saving(work: Work, folder: ResultsFolder) -> list[Question]:
    """Return what a person must agree to, or refuse the folder. It changes nothing."""
    return plan_save(work, find_home(work, folder, quickly=True), folder).questions


def save(
    work: Work,
    folder: ResultsFolder,
    expected: Mapping[str, AnyArray],
    agreed: Collection[Question],
) -> Saved:
    """Save the work. If that fails, the folder keeps the results that it had.

    The results are made anew from what is stored, as a later run will make them. They must be the
    `expected` TZYX labels, by structure.
    """
    found = FoundInputs(sets=[])
    try:
        with FolderRun(folder, found, overwrite=False).opened():
            return _save(work, folder, expected, agreed)
    except OSError as error:
        raise ThresholdError(
            f"Cannot write in {folder.root}: {error.strerror or error}."
        ) from error


def _save(
    work: Work,
    folder: ResultsFolder,
    expected: Mapping[str, AnyArray],
    agreed: Collection[Question],
) -> Saved:
    home = find_home(work, folder)
    plan = plan_save(work, home, folder)
    if any(question not in agreed for question in plan.questions):
        raise ThresholdError(f"“{folder.root.name}” has changed meanwhile. Save again.")
    if home is None:
        home = write_copy(work, folder)
    if work.only_structure in expected:
        expected = {plan.work.only_structure: expected[work.only_structure]}

    before = folder.state.read_settings()
    run = FolderRun(folder, FoundInputs([home.image_set]), overwrite=False)
    started = run.start_saving(plan.settings)
    own_job, *other_jobs = started.schedule.jobs  # the named image comes first
    try:
        record = _make_results(plan, home, own_job, expected)
    except Exception:
        with suppress(OSError):
            folder.state.remove_pending(own_job.key)
            folder.state.remove_next_settings()
            if before is not None:
                folder.state.write_settings(before)
        raise
    _place(record, plan, started, folder)
    run_jobs(other_jobs, None, None)
    run.finish(started, objects_workbook=False)

    image_count = len(list_images(folder, plan.settings))
    gates = plan.settings.request.gates.values()
    aside = None
    if folder.aside.path.exists():
        aside = folder.aside.path
    return Saved(
        holds_image=home.path.is_relative_to(folder.images_path),
        image_count=image_count,
        shares_gates=image_count > 1 and not all(gate.config.manual for gate in gates),
        aside=aside,
        has_own_threshold=bool(plan.own_thresholds),
        is_excluded=any(
            each.excluded is not None for each in record.segmented if each.name == home.scene
        ),
    )


def _make_results(
    plan: SavePlan, home: Home, job: Job, expected: Mapping[str, AnyArray]
) -> FileRecord:
    """Store the review, and return the record that it gives, which waits for its place."""
    folder = job.folder
    reviewed = Reviewed.of(job.key, Source(home.image_set).digest)
    skipped = frozenset(home.scenes)
    only = None
    old = folder.state.read_record(job.key)
    if old is not None and old.settings_key == plan.settings.key:
        skipped = old.skipped
        if plan.replaced is None and folder.reviews.gave(old):
            only = home.scene
    earlier = folder.reviews.file_of(reviewed, home.scene)
    if plan.replaced is not None and earlier.exists():
        with atomic(folder.aside.free_path(f"reviews/{job.name}.npz")) as draft:
            draft.write_bytes(earlier.read_bytes())

    review = _review_of(plan, home)
    with suppress(ThresholdError):  # a damaged one is kept among the earlier versions
        review = _with_earlier_decisions(review, folder.reviews.read(reviewed, home.scene), plan)
    with folder.reviews.trying(reviewed, home.scene, review):
        process(replace(job, deferred=True, skipped=skipped - {home.scene}, only=only))
        record = next(each for each in folder.state.read_pending() if each.key == job.key)
        for scene in record.scenes:
            if isinstance(scene, FailedScene) and scene.name in ("", home.scene):
                raise ThresholdError(f"Nothing was saved. {scene.cause}")
        for name, labels in expected.items():
            _check_same(staged_path(folder, record, LabelKey(home.scene, name)), labels)
    return record


def _review_of(plan: SavePlan, home: Home) -> Review:
    work = plan.work
    request = plan.settings.request
    corrections = {}
    for name, correction in work.corrections.items():
        subject = subject_of(name, work.recipe, work.image, work.labels)
        if subject is not None:
            corrections[name] = SavedCorrection(correction, subject)
    recipes = thresholded_in(work.recipe, work.labels)
    thresholds = {
        name: OwnThreshold(values, meaning_of(recipes[name], work.image))
        for name, values in plan.own_thresholds.items()
    }
    review = Review(
        corrections=corrections,
        thresholds=thresholds,
        regions=work.regions,
        reading=home.reading_for(work, request),
        placement=work.placement,
        has_intensities=work.has_intensities,
    )
    from_files: Mapping[str, AnyArray] = {}
    if work.labels:
        with suppress(ThresholdError):
            from_files = request.scene_of(home.read, home.image_set, home.index, review).labels
    own_labels = {}
    for name, labels in work.labels.items():
        # Those that a file gives are left to it, so that a run follows its changes.
        if name not in from_files or not are_equal(from_files[name], labels):
            own_labels[name] = labels
    return replace(review, labels=own_labels)


def _with_earlier_decisions(review: Review, earlier: Review, plan: SavePlan) -> Review:
    """Keep what the viewer did not show: an exclusion, and thresholds that are not applied."""
    work = plan.work
    shown = holding_thresholds(Scene(work.image, work.labels, earlier), work.recipe)
    waiting = {name: own for name, own in earlier.thresholds.items() if name not in shown}
    return replace(review, exclusion=earlier.exclusion, thresholds={**waiting, **review.thresholds})


def _check_same(path: Path, expected: AnyArray) -> None:
    if is_lazy(expected):  # which nobody can have corrected, and which would be computed again
        return
    written = read(path, 0)
    if not are_equal(arranged(written.data, written.axes, "TZYX"), expected):
        raise ThresholdError(
            "Nothing was saved, as a results folder would not give the same objects. Export the "
            "table and save the labels layers instead, and please report this."
        )


def _place(record: FileRecord, plan: SavePlan, started: RunPlan, folder: ResultsFolder) -> None:
    old = folder.state.read_record(record.key)
    if plan.replaced is not None and old is not None:
        set_aside(folder, old)
    if not started.overwrites:  # or else it waits for the old tables and settings to make way
        place(folder, record)
