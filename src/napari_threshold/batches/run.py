"""Run one recipe or assay over many files."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..core.notes import ThresholdError, unknown
from ..image.calibration import checked_pixel_size
from ..image.channels import channel_options
from ..io.exports.kinds import EXPORT_KINDS
from ..recipe.asked import Asked, checked_asked
from ..recipe.assay.assay import Assay
from ..recipe.assay.ready import Channels, ReadyAssay
from ..recipe.recipe import Recipe, checked_recipe
from .auto_sample import Sample, auto_assay, auto_recipe, check_fits
from .folder_run import FolderRun
from .given_labels import GivenLabels
from .inputs import PathLike, absolute
from .outcome import BatchOutcome, RecipeSource
from .plate_map import MapOfRun
from .records import NAMING_COLUMNS
from .regrouping import inputs_of_run
from .remarks import counted
from .results.folder import ResultsFolder
from .sets.channel_numbers import on_channel_numbers
from .sets.image_set import ImageSet
from .settings import Request
from .work.cluster import connected
from .work.workers import check_worker_count, run_jobs

if TYPE_CHECKING:
    import pandas as pd

_EXTRAS = ("xlsx", *EXPORT_KINDS)  # what `save` can ask for


def batch(
    inputs: PathLike | Iterable[PathLike],
    out: PathLike,
    recipe: Recipe | Assay | None = None,
    *,
    axes: str | None = None,
    pooled: bool = False,
    overwrite: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    scale: float | Sequence[float] | None = None,
    unit: str | None = None,
    save: Iterable[str] = (),
    auto: str | Mapping[str, object] | None = None,
    auto_each: bool = False,
    labels: Mapping[str, PathLike] | None = None,
    pattern: str | None = None,
    plate_map: PathLike | None = None,
) -> "pd.DataFrame":
    """Segment and measure many files. Run it again to resume; see docs/results-folder.md.

    Parameters
    ----------
    inputs : path or list of paths
        Files, folders, or patterns such as ``"plate/*_dapi.tif"``.
    out : path
        The folder for the labels, tables, recipe and report.
    recipe : Recipe or Assay, optional
        By default the one in `out`, or else one that Auto derives from a sample of the files.
        Auto fills in an assay once, from such a sample.
    axes : str, optional
        What the files' axes are, such as "TYX", if they do not say or are wrong.
    pooled : bool
        Use one threshold, from the histogram of all files together.
    overwrite : bool
        Replace output that was made with another recipe, instead of refusing. Results of
        release 1 are done again.
    jobs : int, optional
        How many files to work on at a time.
    scheduler : str, optional
        The address of a dask.distributed cluster whose workers see the same paths.
    scale : float or sequence of float, optional
        The pixel size, in place of the files' own: one number for Y and X, or one each for Y and
        X, or for Z, Y and X.
    unit : str, optional
        That of `scale`; by default µm. Sizes are reported in µm.
    save : list of str
        Further output: "xlsx" for the objects as an Excel workbook, and for each image "masks",
        "classes" (class maps), "rois" (for ImageJ) or "geojson" (for QuPath). Later runs keep
        them up to date; see docs/exports.md.
    auto : str or dict, optional
        In place of `recipe`: the kind that Auto is to find, such as "spots". Or any fields of a
        recipe, such as ``{"kind": "spots", "channel": "H2AX"}``, for Auto to fill in the others.
    auto_each : bool
        Have Auto make a recipe for each image, for a folder of unlike images.
    labels : dict, optional
        Label files that stand in for structures of the assay, by name. Each is one file for all
        images, or a path such as ``"masks/{stem}.png"`` that names each image's own. It may
        also hold names of the pattern.
    pattern : str, optional
        Such as ``"{plate}_{well}_s{site}_w{channel}.tif"``, or "auto" to have one chosen. Files
        that differ only in ``{channel}``, ``{z}`` and ``{time}`` are one image, and any other name
        is a column. By default the one in `out`; with "none", each file is an image.
    plate_map : path, optional
        A CSV or xlsx file that gives further columns, by well or by file. By default the one in
        `out`; with "none", that is forgotten.

    Returns
    -------
    DataFrame
        The rows of ``summary.csv``. A file that failed has the status "error" and the cause in
        its notes. One of an earlier run whose input is gone or has changed is "stale".
    """
    return run_batch(
        inputs,
        out,
        recipe,
        axes=axes,
        pooled=pooled,
        overwrite=overwrite,
        jobs=jobs,
        scheduler=scheduler,
        scale=scale,
        unit=unit,
        save=save,
        auto=auto,
        auto_each=auto_each,
        labels=labels,
        pattern=pattern,
        plate_map=plate_map,
    ).summary


def run_batch(
    inputs: PathLike | Iterable[PathLike],
    out: PathLike,
    recipe: Recipe | Assay | None = None,
    *,
    axes: str | None = None,
    pooled: bool = False,
    overwrite: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    scale: float | Sequence[float] | None = None,
    unit: str | None = None,
    save: Iterable[str] = (),
    auto: str | Mapping[str, object] | None = None,
    auto_each: bool = False,
    labels: Mapping[str, PathLike] | None = None,
    pattern: str | None = None,
    plate_map: PathLike | None = None,
) -> BatchOutcome:
    """Do as `batch` does, and return all that there is to tell."""
    check_worker_count(jobs)
    extras = _checked_extras(save)
    pixel_size = _pixel_size(scale, unit)
    if axes is not None:
        axes = axes.upper()
    asked = checked_asked(auto)
    _check_regions(asked.recipe)
    if recipe is not None and not isinstance(recipe, Assay):
        checked_recipe(recipe)
    if recipe is not None and (auto is not None or auto_each):
        raise ThresholdError("Give a recipe or ask Auto for one, not both.")
    if auto_each and pooled:
        raise ThresholdError(
            "A recipe for each image leaves no threshold to pool. Ask for one or the other."
        )
    try:
        folder = ResultsFolder(absolute(Path(out).expanduser()))
        folder.exports.ask_for(extras)
        if isinstance(recipe, Recipe):
            _check_regions(recipe, folder)
        given = GivenLabels.of(labels, folder.root)
        if recipe is None and auto is None and not auto_each and not overwrite:
            given = _labels_to_resume(folder, given)
        elif not isinstance(recipe, Assay):
            _check_no_labels(given)
        found = inputs_of_run(inputs, folder, given, pattern, overwrite)
        given.check_own_files(found.sets)
        folder.check_given_labels([place.path for place in given.places.values()])
        map_of_run = MapOfRun.choose(plate_map, folder)
        map_of_run.check_fits(found.sets)

        request = Request(
            asked.recipe, axes, pixel_size=pixel_size, labels=given, pattern=found.pattern
        )
        run = FolderRun(folder, found, overwrite)
        request = run.with_what_was_saved(request, recipe)
        if isinstance(recipe, Assay):
            check_fits(found.sets, request, recipe)
        with connected(scheduler) as cluster, run.opened():
            each = None
            if auto_each:
                each = asked
            elif recipe is None and not asked.fields and not pooled:
                each = run.asked_of_each()

            if each is None:
                recipe, source, answered = _choose(run, found.sets, request, recipe, asked)
            else:
                recipe, source, answered = _Choice(each.recipe, RecipeSource.AUTO)
            if not isinstance(recipe, Assay):
                _check_regions(recipe, folder)
            request = replace(request, recipe=recipe, each=each)
            plan = run.start(request, pooled, answered)
            map_of_run.keep_in(folder)
            run.remarks.extend(map_of_run.remarks)
            run.remarks.extend(on_channel_numbers(found.sets, recipe))
            run_jobs(plan.schedule.jobs, jobs, cluster)
            summary = run.finish(plan, objects_workbook="xlsx" in extras)
    except OSError as error:
        raise ThresholdError(f"Cannot write in {out}: {error.strerror or error}.") from error
    return BatchOutcome(summary, request.shared_recipe, source, tuple(run.remarks))


def ready_assay_for(
    inputs: PathLike | Iterable[PathLike],
    out: PathLike,
    ready: ReadyAssay,
    channels: Channels,
    *,
    axes: str | None = None,
    scale: float | Sequence[float] | None = None,
    labels: Mapping[str, PathLike] | None = None,
    pattern: str | None = None,
    overwrite: bool = False,
) -> Assay:
    """Return a ready assay for these inputs. A refusal lists the channels that they have."""
    folder = ResultsFolder(absolute(Path(out).expanduser()))
    given = GivenLabels.of(labels, folder.root)
    files = inputs_of_run(inputs, folder, given, pattern, overwrite).sets
    sample = Sample(files, Request(Recipe(), axes, pixel_size=_pixel_size(scale, None)))
    causes = []
    for scene in sample:
        try:
            return ready.assay_for(scene.image, channels)
        except ThresholdError as error:
            options = ", ".join(map(str, channel_options(scene.image)))
            causes.append(f"{error} The images have the channels {options}.")
    if causes:
        raise ThresholdError(causes[0])
    raise sample.refusal()


class _Choice(NamedTuple):
    """The recipe of a run, where it came from, and what Auto was asked if it made it."""

    recipe: Recipe | Assay
    source: RecipeSource
    asked: Asked | Assay | None = None


def _choose(
    run: FolderRun,
    files: list[ImageSet],
    request: Request,
    given: Recipe | Assay | None,
    asked: Asked,
) -> _Choice:
    """Take the recipe that was given, or else the folder's, or else Auto's."""
    source = RecipeSource.GIVEN
    recipe = given
    if recipe is None:
        source = RecipeSource.FOLDER
        recipe = run.recipe_to_resume(asked)
    if recipe is None:
        return _Choice(auto_recipe(files, request, asked), RecipeSource.AUTO, asked)
    if not isinstance(recipe, Assay):
        return _Choice(recipe, source)

    if given is None:
        check_fits(files, request, recipe)  # a person may have edited it
    labelled = request.labels.names
    if all(each.auto is None or name in labelled for name, each in recipe.structures.items()):
        return _Choice(recipe, source)
    resumed = run.assay_to_resume(recipe, labelled)
    if resumed is None:
        return _Choice(auto_assay(files, request, recipe), RecipeSource.AUTO, recipe)
    check_fits(files, request, resumed)  # Auto may not have measured what a new gate needs
    return _Choice(resumed, RecipeSource.FOLDER, recipe)


def _labels_to_resume(folder: ResultsFolder, given: GivenLabels) -> GivenLabels:
    """Return the labels of a run that takes its recipe from the folder."""
    stored = folder.state.read_settings()
    if stored is not None and not given.places:
        given = stored.request.labels.seen_from(folder.root)
    elif stored is not None:
        given = replace(given, saved=stored.request.labels.saved)
    if not given.places:
        return given
    recipe = folder.read_recipe()
    if recipe is None and stored is not None:
        recipe = stored.request.recipe
    if not isinstance(recipe, Assay):
        _check_no_labels(given)
    return given


def _check_no_labels(labels: GivenLabels) -> None:
    if labels.places:
        name = next(iter(labels.places))
        raise ThresholdError(
            "Labels stand in for a structure of an assay, and a plain recipe has none. Give an "
            f"assay in which the recipe is a structure, with 'inside: {name}' to look only there."
        )


def outcome(summary: "pd.DataFrame") -> str:
    """Return a batch's summary in one line."""

    def count(rows: "pd.Series[bool]") -> int:
        return len(summary.loc[rows, list(NAMING_COLUMNS)].drop_duplicates())

    status = summary["status"]
    noted = (status == "ok") & (summary["notes"] != "")
    # The columns of the names and the map come before the frame, and may be called anything.
    figures = summary.loc[:, "frame":]
    has_columns = len(summary.columns) - len(figures.columns) > len(NAMING_COLUMNS)
    noun = "file"
    if has_columns or (summary["scene"] != "").any():
        noun = "image"
    line = (
        f"{counted(count(status != 'stale'), noun)} and {_objects_in_words(figures)}. "
        f"Failed: {count(status == 'error')}. With notes: {count(noted)}."
    )
    if (status == "excluded").any():
        line += f" Excluded: {count(status == 'excluded')}."
    if (status == "stale").any():
        line += f" Stale, and not counted: {count(status == 'stale')}."
    return line


def _objects_in_words(summary: "pd.DataFrame") -> str:
    if "count" in summary:
        return counted(int(summary["count"].sum()), "object")
    columns = [column for column in summary.columns if column.endswith("_count")]
    counts = [f"{int(summary[each].sum()):,} {each.removesuffix('_count')}" for each in columns]
    return ", ".join(counts) or "0 objects"


def _checked_extras(save: Iterable[str]) -> frozenset[str]:
    if isinstance(save, str):
        save = [save]
    for name in save:
        if name not in _EXTRAS:
            raise unknown("output", name, _EXTRAS)
    return frozenset(save)


def _pixel_size(scale: object, unit: str | None) -> dict[str, float] | None:
    if scale is not None:
        return checked_pixel_size(scale, unit)
    if unit is not None:
        raise ThresholdError(f"The unit is {unit}, but there is no scale. Give the pixel size too.")
    return None


def _check_regions(recipe: Recipe, folder: ResultsFolder | None = None) -> None:
    """Refuse a threshold for each region, unless images may have been saved with regions."""
    if recipe.region.each and (folder is None or not folder.reviews.inputs()):
        raise ThresholdError("A batch has no regions. Turn off region.each in the recipe.")
