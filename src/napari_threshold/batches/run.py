"""Run one recipe over many files."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.notes import ThresholdError, unknown
from ..image.calibration import checked_pixel_size
from ..recipe.asked import checked_asked
from ..recipe.recipe import Recipe, checked_recipe
from .auto_sample import auto_recipe
from .folder_run import FolderRun
from .inputs import PathLike, absolute, find_inputs
from .outcome import BatchOutcome, RecipeSource
from .remarks import counted
from .results.folder import ResultsFolder
from .settings import Request
from .work.cluster import connected
from .work.workers import check_worker_count, run_jobs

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
    auto: str | Mapping[str, object] | None = None,
    auto_each: bool = False,
) -> "pd.DataFrame":
    """Segment and measure many files. Run it again to resume; see docs/results-folder.md.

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
        Further output: "xlsx" for the objects as an Excel workbook.
    auto : str or dict, optional
        In place of `recipe`: the kind that Auto is to find, such as "spots". Or any fields of a
        recipe, such as ``{"kind": "spots", "channel": "H2AX"}``, for Auto to fill in the others.
    auto_each : bool
        Have Auto make a recipe for each image, for a folder of unlike images.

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
    ).summary


def run_batch(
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
    auto: str | Mapping[str, object] | None = None,
    auto_each: bool = False,
) -> BatchOutcome:
    """Do as `batch` does, and return all that there is to tell."""
    check_worker_count(jobs)
    extras = _checked_extras(save)
    pixel_size = _pixel_size(scale, unit)
    if axes is not None:
        axes = axes.upper()
    asked = checked_asked(auto)
    _check_recipe(asked.recipe)
    if recipe is not None:
        _check_recipe(recipe)
    if recipe is not None and (auto is not None or auto_each):
        raise ThresholdError("Give a recipe or ask Auto for one, not both.")
    if auto_each and pooled:
        raise ThresholdError(
            "A recipe for each image leaves no threshold to pool. Ask for one or the other."
        )
    found = find_inputs(inputs)
    try:
        folder = ResultsFolder(absolute(Path(out).expanduser()))
        run = FolderRun(folder, found, overwrite)
        with connected(scheduler) as cluster, run.opened():
            each = None
            if auto_each:
                each = asked
            elif recipe is None and not asked.fields and not pooled:
                each = run.asked_of_each()

            source = RecipeSource.GIVEN
            answered = None
            if each is not None:
                source = RecipeSource.AUTO
                recipe = each.recipe
            if recipe is None:
                source = RecipeSource.FOLDER
                recipe = run.recipe_to_resume(asked)
            if recipe is None:
                source = RecipeSource.AUTO
                answered = asked
                recipe = auto_recipe(found.images, axes, asked, pixel_size=pixel_size)
            _check_recipe(recipe)
            request = Request(recipe, axes, pixel_size=pixel_size, each=each)
            plan = run.start(request, pooled, answered)
            run_jobs(plan.schedule.jobs, jobs, cluster)
            summary = run.finish(plan, objects_workbook="xlsx" in extras)
    except OSError as error:
        raise ThresholdError(f"Cannot write in {out}: {error.strerror or error}.") from error
    return BatchOutcome(summary, request.shared_recipe, source, tuple(run.remarks))


def outcome(summary: "pd.DataFrame") -> str:
    """Return a batch's summary in one line."""
    files = summary["file"]
    stale = summary["status"] == "stale"
    failed = summary["status"] == "error"
    noted = (summary["status"] == "ok") & (summary["notes"] != "")
    objects = int(summary["count"].sum())
    line = (
        f"{counted(files[~stale].nunique(), 'file')} and {counted(objects, 'object')}. "
        f"Failed: {files[failed].nunique()}. With notes: {files[noted].nunique()}."
    )
    if stale.any():
        line += f" Stale, and not counted: {files[stale].nunique()}."
    return line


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


def _check_recipe(recipe: Recipe) -> None:
    if checked_recipe(recipe).region.each:
        raise ThresholdError("A batch has no regions. Turn off region.each in the recipe.")
