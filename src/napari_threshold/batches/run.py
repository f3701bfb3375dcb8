"""Run one recipe over many files."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.notes import ThresholdError, unknown
from ..image.calibration import checked_pixel_size
from ..recipe.recipe import Recipe, checked_recipe
from .auto_sample import auto_recipe
from .cluster import connected
from .folder import ResultsFolder
from .inputs import PathLike, absolute, find_images
from .listing import list_files
from .names import label_names
from .outcome import BatchOutcome, RecipeSource
from .pooling import pool_files
from .process import Job
from .report import write_report
from .settings import Request, RunSettings
from .tables import write_tables
from .workers import check_worker_count, run_jobs

if TYPE_CHECKING:
    import pandas as pd

_EXTRAS = ("xlsx",)  # what `save` can ask for


def batch(
    inputs: PathLike | Iterable[PathLike],
    out: PathLike,
    recipe: Recipe | None = None,
    *,
    axes: str | None = None,
    pooled: bool = False,
    overwrite: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    scale: float | Sequence[float] | None = None,
    unit: str | None = None,
    save: Iterable[str] = (),
) -> "pd.DataFrame":
    """Segment and measure many files. Run it again to resume; see docs/batch.md.

    Parameters
    ----------
    inputs : path or list of paths
        Files, folders, or patterns such as ``"plate/*_dapi.tif"``.
    out : path
        The folder for the labels, tables, recipe and report.
    recipe : Recipe, optional
        By default the one in `out`, or else one that Auto derives from a sample of the files.
    axes : str, optional
        What the files' axes are, such as "TYX", if they do not say or are wrong.
    pooled : bool
        Use one threshold, from the histogram of all files together.
    overwrite : bool
        Replace output that was made with another recipe, instead of refusing.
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
        Further output: "xlsx" for the objects as an Excel workbook.

    Returns
    -------
    DataFrame
        The rows of ``summary.csv``. A file that failed has the status "error" and the cause in
        its notes.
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
    ).summary


def run_batch(
    inputs: PathLike | Iterable[PathLike],
    out: PathLike,
    recipe: Recipe | None = None,
    *,
    given: Recipe | None = None,
    axes: str | None = None,
    pooled: bool = False,
    overwrite: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    scale: float | Sequence[float] | None = None,
    unit: str | None = None,
    save: Iterable[str] = (),
) -> BatchOutcome:
    """Do as `batch` does, and return all that there is to tell.

    Without a `recipe`, Auto keeps to the channel and the stains of `given`. The folder's own
    recipe is then resumed if it has those.
    """
    check_worker_count(jobs)
    _checked_extras(save)
    pixel_size = _pixel_size(scale, unit)
    files = find_images(inputs)
    try:
        folder = ResultsFolder(absolute(Path(out).expanduser()))
        source = RecipeSource.GIVEN
        if recipe is None:
            source = RecipeSource.FOLDER
            recipe = _folder_recipe(folder, given, overwrite)
        if recipe is None:
            source = RecipeSource.AUTO
            recipe = auto_recipe(files, axes, given or Recipe(), pixel_size=pixel_size)
        request = replace(_request(folder, files, recipe, axes, pooled), pixel_size=pixel_size)
        with connected(scheduler) as cluster:
            settings = _settle(folder, files, request, overwrite)
            folder.save_recipe(recipe)
            folder.remove_drafts()
            run_jobs(_jobs(folder, files, settings), jobs, cluster)
        listed = list_files(folder, files)
        summary = write_tables(folder, listed)
        write_report(folder.report_path, listed, settings)
    except OSError as error:
        raise ThresholdError(f"Cannot write in {out}: {error.strerror or error}.") from error
    return BatchOutcome(summary, recipe, source, remarks=())


def outcome(summary: "pd.DataFrame") -> str:
    """Return a batch's summary in one line."""
    files = summary["file"]
    failed = summary["status"] == "error"
    noted = ~failed & (summary["notes"] != "")
    file_count = f"{files.nunique():,} files"
    if files.nunique() == 1:
        file_count = "1 file"
    return (
        f"{file_count} and {summary['count'].sum():,.0f} objects. "
        f"Failed: {files[failed].nunique()}. With notes: {files[noted].nunique()}."
    )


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


def _folder_recipe(folder: ResultsFolder, given: Recipe | None, overwrite: bool) -> Recipe | None:
    if overwrite or not folder.recipe_path.exists():
        return None
    recipe = Recipe.load(folder.recipe_path)
    if given is None or given.channel in (None, recipe.channel):
        return recipe
    return None


def _request(
    folder: ResultsFolder, files: list[Path], recipe: Recipe, axes: str | None, pooled: bool
) -> Request:
    if checked_recipe(recipe).region.each:
        raise ThresholdError("A batch has no regions. Turn off region.each in the recipe.")
    if axes is not None:
        axes = axes.upper()
    pool_key = None
    if pooled:
        pool_key = folder.state.pool_key(files)
    return Request(recipe, axes, pool_key)


def _settle(
    folder: ResultsFolder, files: list[Path], request: Request, overwrite: bool
) -> RunSettings:
    """Resume the folder's run if it is the one requested, or else start anew."""
    folder.check_inputs(files)
    stored = folder.state.read_settings()
    if stored is not None and stored.request == request:
        # The recipes are equal, but only the one at hand knows which settings a person gave.
        return RunSettings(request, stored.pool)

    if not overwrite:
        folder.check_vacant(request.recipe)
    pool = None
    if request.pool_key is not None:
        pool = pool_files(files, request)
    settings = RunSettings(request, pool)
    folder.start_anew(settings)
    return settings


def _jobs(folder: ResultsFolder, files: list[Path], settings: RunSettings) -> list[Job]:
    names = label_names(files, folder.state.read_records())
    return [Job(file, names[file], folder, settings) for file in files]
