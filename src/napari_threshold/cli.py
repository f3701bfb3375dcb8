"""The napari-threshold command."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress
from typer.models import OptionInfo

from .batches.outcome import BatchOutcome, RecipeSource
from .batches.results.names import RECIPES_FOLDER
from .batches.run import outcome, ready_assay_for, run_batch
from .core.notes import ThresholdError
from .core.progress import reporting
from .methods.declaration import METHODS, Method, simplify
from .recipe.assay.assay import Assay, load_recipe_or_assay
from .recipe.assay.changes import with_changes
from .recipe.assay.ready import READY_ASSAYS, ReadyAssay, find_ready_assay
from .recipe.assay.wording import assay_in_brief
from .recipe.kind import KINDS, checked_kind
from .recipe.recipe import Recipe
from .recipe.storage import program
from .recipe.wording import recipe_in_brief
from .recipe.yaml_text import parse_value

if TYPE_CHECKING:
    import pandas as pd

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

_MAX_PRINTED_FAILURES = 10  # summary.csv has them all
# Exit statuses.
_A_FILE_FAILED = 1
_NOTHING_RAN = 2


def _option(text: str, *names: str) -> OptionInfo:
    option: OptionInfo = typer.Option(*names, help=text, show_default=False)
    return option


@app.callback(invoke_without_command=True)
def _start(
    context: typer.Context,
    version: Annotated[bool, _option("Print the version.", "--version")] = False,
) -> None:
    """Turn microscope images into masks, objects and measurements. Alone, it opens napari."""
    if version:
        print(program())
    elif context.invoked_subcommand is None:
        view()


@app.command()
def view(
    file: Annotated[Path | None, typer.Argument(help="An image; by default a sample.")] = None,
) -> None:
    """Open napari with the Threshold dock."""
    from .gui.launch import launch

    launch(file)


@app.command()
def run(
    inputs: Annotated[list[str], typer.Argument(help="Files, folders or quoted patterns.")],
    out: Annotated[Path, _option("The folder for the results.", "--out", "-o")],
    recipe: Annotated[
        Path | None, _option("A saved recipe or assay. Other flags change it.")
    ] = None,
    assay: Annotated[
        str | None, _option("A ready assay: one of those that 'assays' lists.")
    ] = None,
    labels: Annotated[
        list[str] | None,
        _option("NAME=PATH: labels for a structure of the assay. {stem} is each image's name."),
    ] = None,
    auto: Annotated[
        str | None, _option(f"What Auto is to find: {', '.join(KINDS)}. Other flags change it.")
    ] = None,
    auto_each: Annotated[
        bool, _option("Have Auto make a recipe for each image, for mixed folders.", "--auto-each")
    ] = False,
    method: Annotated[str | None, _option("One of those that 'methods' lists.")] = None,
    classes: Annotated[int | None, _option("From 2 to 8.")] = None,
    channel: Annotated[
        list[str] | None,
        _option("A name, an index from 0, or a stain. With --assay, each as in nuclei=DAPI."),
    ] = None,
    foreground: Annotated[str | None, _option("bright or dark.")] = None,
    scope: Annotated[str | None, _option("What shares a threshold: frame, plane or all.")] = None,
    changes: Annotated[
        list[str] | None,
        _option(
            "Any recipe field, as in objects.min_size=20 or params.radius=25. In an assay, after "
            "the name of its structure or gate: nuclei.objects.min_size=20.",
            "--set",
        ),
    ] = None,
    axes: Annotated[
        str | None, _option("The files' axes, such as TYX, if they do not say.")
    ] = None,
    pixel_size: Annotated[
        str | None,
        _option("In µm, in place of the files' own: 0.65 for Y and X, or 2x0.65x0.65 with Z."),
    ] = None,
    save: Annotated[str | None, _option("xlsx, for the objects as a workbook too.")] = None,
    pooled: Annotated[bool, _option("One threshold for all files.", "--pooled")] = False,
    overwrite: Annotated[
        bool, _option("Replace the output of another recipe, or of release 1.", "--overwrite")
    ] = False,
    jobs: Annotated[int | None, _option("Files at a time.", "--jobs", "-j")] = None,
    scheduler: Annotated[str | None, _option("A dask.distributed address.")] = None,
) -> None:
    """Segment and measure many files. Run it again to resume.

    With --auto, or with no recipe and no setting but --channel, Auto derives a recipe from a sample
    of the files. Without --auto or --auto-each, other settings start from plain Otsu. The exit
    status is 1 if a file failed, 2 if nothing ran.
    """
    flags = {"method": method, "classes": classes, "foreground": foreground, "scope": scope}
    fields: dict[str, object] = {name: value for name, value in flags.items() if value is not None}
    fields |= _parse_changes(changes or [])
    if channel and assay is None:
        fields["channel"] = _parse_channel(channel[-1])
    label_paths = _parse_pairs(labels or [], "--labels takes NAME=PATH, as in dish=outline.png")
    scale = _parse_pixel_size(pixel_size)

    asks_auto = auto is not None or auto_each
    if assay is not None and (asks_auto or recipe is not None):
        raise ThresholdError("--assay cannot go with --recipe, --auto or --auto-each. Give one.")
    if asks_auto and recipe is not None:
        raise ThresholdError("--recipe cannot go with --auto or --auto-each. Give only one.")
    if auto is not None and "kind" in fields:
        raise ThresholdError("The kind is given twice, by --auto and by --set. Keep one.")
    if auto is not None:
        fields["kind"] = checked_kind(auto)

    chosen: Recipe | Assay | None = None
    for_auto = None
    if assay is not None:
        ready = find_ready_assay(assay)
        roles = _parse_roles(channel or [], ready)
        with _showing_usage(ready):
            built = ready_assay_for(
                inputs, ready, roles, axes=axes, scale=scale, labels=label_paths
            )
        chosen = with_changes(built, fields)
    elif recipe is not None:
        chosen = _changed(load_recipe_or_assay(recipe), fields)
    elif asks_auto or list(fields) == ["channel"]:
        for_auto = fields
    elif fields:
        chosen = Recipe(**fields)

    with _progress_bar():
        result = run_batch(
            inputs,
            out,
            chosen,
            auto=for_auto,
            auto_each=auto_each,
            axes=axes,
            pooled=pooled,
            overwrite=overwrite,
            jobs=jobs,
            scheduler=scheduler,
            scale=scale,
            labels=label_paths,
            save=(save or "").replace(",", " ").split(),
        )
    if result.recipe is None:
        print(f"Recipe: Auto's, one for each image. See {out / RECIPES_FOLDER}")
    elif isinstance(result.recipe, Assay):
        print(f"Assay: {_origin(result, recipe or assay, fields)}.")
        for line in assay_in_brief(result.recipe):
            print(f"  {line}")
    else:
        print(f"Recipe: {_origin(result, recipe, fields)}. {recipe_in_brief(result.recipe)}")
    _print_kinds(result, is_given="kind" in fields)
    for remark in result.remarks:
        print(remark)
    summary = result.summary
    failures = summary[summary["status"] == "error"]
    _print_failures(failures)
    print(f"{outcome(summary)} See {out / 'report.html'}")
    if not failures.empty:
        raise typer.Exit(_A_FILE_FAILED)


def _parse_changes(changes: list[str]) -> dict[str, object]:
    """Return the fields that ``FIELD=VALUE`` gives, nested wherever ``FIELD`` has a dot."""
    fields: dict[str, Any] = {}
    for change in changes:
        path, equals_sign, text = change.partition("=")
        if not equals_sign:
            raise _malformed(change)
        *outer_names, name = path.strip().lower().removesuffix(".").split(".")
        section = fields
        for outer_name in outer_names:
            section = section.setdefault(outer_name, {})
            if not isinstance(section, dict):
                raise _malformed(change)
        section[name] = parse_value(text)
    return fields


def _malformed(change: str) -> ThresholdError:
    return ThresholdError(f"--set takes FIELD=VALUE, as in objects.split=true, not {change}.")


def _parse_pairs(pairs: list[str], usage: str) -> dict[str, str]:
    """Return the value of each ``NAME=VALUE``."""
    values = {}
    for pair in pairs:
        name, _, value = (part.strip() for part in pair.partition("="))
        if not name or not value:
            raise ThresholdError(f"{usage}, not {pair}.")
        if name in values:
            raise ThresholdError(f"{usage}, once for each name. {name} is given twice.")
        values[name] = value
    return values


def _parse_roles(channels: list[str], ready: ReadyAssay) -> dict[str, int | str]:
    """Return the channel of each role. An assay's only role need not be named."""
    if len(ready.roles) == 1 and len(channels) == 1 and "=" not in channels[0]:
        return {ready.roles[0].name: _parse_channel(channels[0])}
    pairs = _parse_pairs(channels, f"{ready.name} takes {_usage(ready)}")
    return {role.lower(): _parse_channel(text) for role, text in pairs.items()}


def _usage(ready: ReadyAssay) -> str:
    """Return the flags that say which channel is which."""
    flags = []
    for role in ready.roles:
        flag = f"--channel {role.name}=CHANNEL"
        if not role.required:
            flag = f"[{flag}]"
        flags.append(flag)
    return " ".join(flags)


@contextmanager
def _showing_usage(ready: ReadyAssay) -> Iterator[None]:
    try:
        yield
    except ThresholdError as error:
        raise ThresholdError(f"{error}\nUsage: --assay {ready.name} {_usage(ready)}") from None


def _parse_channel(text: str) -> int | str:
    if text.isdecimal():
        return int(text)
    return text


def _parse_pixel_size(text: str | None) -> list[float] | None:
    """Read one number, or Z, Y and X. A lone comma between digits is a decimal comma."""
    if text is None:
        return None
    numbers = re.sub(r"\s*(µm|um)\s*$", "", text.strip())
    if re.search(r"[x×;\s]", numbers.replace(", ", ",")) or re.fullmatch(r"\d+,\d+", numbers):
        words = re.split(r"[x×;\s]+", numbers.replace(",", "."))
    else:
        words = numbers.split(",")
    try:
        return [float(word) for word in words]
    except ValueError:
        raise ThresholdError(
            f"--pixel-size takes µm, as in 0.65, or 2x0.65x0.65 for Z, Y and X; not {text}."
        ) from None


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


def _changed(recipe: Recipe | Assay, fields: dict[str, object]) -> Recipe | Assay:
    """Return the recipe with these fields. While its method stays, so do its other parameters."""
    if isinstance(recipe, Assay):
        return with_changes(recipe, fields)
    same_method = simplify(fields.get("method", recipe.method)) == simplify(recipe.method)
    params = fields.get("params")
    if same_method and isinstance(params, dict):
        fields = fields | {"params": {**recipe.params, **params}}
    return recipe.replace(**fields)


@contextmanager
def _progress_bar() -> Iterator[None]:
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


@app.command()
def assays() -> None:
    """List the ready assays, with the channels that each asks for."""
    for ready in READY_ASSAYS.values():
        print(f"\n  {ready.name} ({ready.title})")
        print(f"      {ready.description}")
        print(f"      --assay {ready.name} {_usage(ready)}")


@app.command()
def methods() -> None:
    """List the methods, with their parameters and sources."""
    heading = ""
    for method in METHODS.values():
        if method.group != heading:
            heading = method.group
            print(f"\n{heading.upper()}")
        _print_method(method)


def _print_method(method: Method) -> None:
    title = method.label
    if method.max_classes > 2:
        title += f", 2 to {method.max_classes} classes"
    print(f"\n  {method.name} ({title})")
    print(f"      {method.advice}")
    for parameter in method.parameters:
        print(f"      {parameter.summary}: {parameter.help}")
    if method.citation:
        print(f"      {method.citation}")


def main() -> None:
    """Run the command, turning refusals into a message and exit status 2."""
    for stream in sys.stdout, sys.stderr:  # an old console may lack µ or a file's letters
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        app()
    except ThresholdError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(_NOTHING_RAN)
