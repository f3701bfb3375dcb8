"""What the command prints."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from ..batches.outcome import BatchOutcome, RecipeSource
from ..batches.results.names import RECIPES_FOLDER
from ..batches.run import outcome
from ..core.progress import reporting
from ..methods.declaration import Method
from ..recipe.assay.assay import Assay
from ..recipe.assay.wording import assay_in_brief
from ..recipe.kind import KINDS
from ..recipe.wording import recipe_in_brief

if TYPE_CHECKING:
    import pandas as pd

_MAX_PRINTED_FAILURES = 10  # summary.csv has them all


def print_outcome(
    result: BatchOutcome, out: Path, source: Path | str | None, fields: dict[str, object]
) -> None:
    """Say which recipe ran, and how it went. `source` is its file or name, changed by `fields`."""
    if result.recipe is None:
        print(f"Recipe: Auto's, one for each image. See {out / RECIPES_FOLDER}")
    elif isinstance(result.recipe, Assay):
        print(f"Assay: {_origin(result, source, fields)}.")
        for line in assay_in_brief(result.recipe):
            print(f"  {line}")
    else:
        print(f"Recipe: {_origin(result, source, fields)}. {recipe_in_brief(result.recipe)}")
    _print_kinds(result, is_given="kind" in fields)
    for remark in result.remarks:
        print(remark)
    summary = result.summary
    failures = summary[summary["status"] == "error"]
    _print_failures(failures)
    print(f"{outcome(summary)} See {out / 'report.html'}")


def _origin(result: BatchOutcome, path: Path | str | None, fields: dict[str, object]) -> str:
    """Say where the recipe came from, since one flag more can turn Auto off."""
    if result.recipe_source is RecipeSource.AUTO and isinstance(result.recipe, Assay):
        return "as Auto filled it in from a sample of the files"
    if result.recipe_source is RecipeSource.AUTO:
        return "Auto's, from a sample of the files"
    if result.recipe_source is RecipeSource.FOLDER:
        return "the one that the results folder holds"
    if path is not None and fields:
        return f"{path}, with your changes"
    if path is not None:
        return str(path)
    return "your settings on a plain threshold, not Auto's"


def _print_kinds(result: BatchOutcome, is_given: bool) -> None:
    kinds = result.kinds_in_words({kind: kind for kind in KINDS})  # as --auto takes them
    if not kinds:
        return
    if result.recipe_source is RecipeSource.AUTO and not is_given:
        print(f"{kinds} Auto worked that out; --auto KIND names another.")
    else:
        print(kinds)


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show the progress of the work in this block, if a terminal is there to see it."""
    console = Console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=console, disable=not console.is_terminal) as progress:
        task = progress.add_task("Thresholding", total=None)
        with reporting(lambda done, total: progress.update(task, completed=done, total=total)):
            yield


def _print_failures(failures: "pd.DataFrame") -> None:
    first = failures.head(_MAX_PRINTED_FAILURES)
    for file, cause in zip(first["file"], first["notes"], strict=True):
        print(f"{file}: {cause}", file=sys.stderr)


def print_method(method: Method) -> None:
    """Print a method with its parameters and its source."""
    title = method.label
    if method.max_classes > 2:
        title += f", 2 to {method.max_classes} classes"
    print(f"\n  {method.name} ({title})")
    print(f"      {method.advice}")
    for parameter in method.parameters:
        print(f"      {parameter.summary}: {parameter.help}")
    if method.citation:
        print(f"      {method.citation}")
