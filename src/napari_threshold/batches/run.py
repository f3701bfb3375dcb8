"""Run one recipe over many files."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.notes import ThresholdError
from ..recipe.recipe import Recipe, checked_recipe
from .auto_sample import auto_recipe
from .cluster import connected
from .folder import ResultsFolder
from .inputs import PathLike, absolute, find_images
from .listing import list_files
from .names import label_names
from .pooling import pool_files
from .process import Job
from .report import write_report
from .settings import Request, RunSettings
from .tables import write_tables
from .workers import check_worker_count, run_jobs

if TYPE_CHECKING:
    import pandas as pd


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

    Returns
    -------
    DataFrame
        The rows of ``summary.csv``. A file that failed has the status "error" and the cause in
        its notes.
    """
    check_worker_count(jobs)
    files = find_images(inputs)
    try:
        folder = ResultsFolder(absolute(Path(out).expanduser()))
        if recipe is None:
            recipe = _default_recipe(folder, files, axes, overwrite)
        request = _request(folder, files, recipe, axes, pooled)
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
    return summary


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


def _default_recipe(
    folder: ResultsFolder, files: list[Path], axes: str | None, overwrite: bool
) -> Recipe:
    if folder.recipe_path.exists() and not overwrite:
        return Recipe.load(folder.recipe_path)
    return auto_recipe(files, axes, Recipe())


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
