"""The napari-threshold command."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from .batches.inputs import find_images
from .batches.run import auto_recipe, batch, outcome
from .core.notes import ThresholdError
from .core.progress import reporting
from .methods.declaration import METHODS, simplify
from .recipe.recipe import Recipe
from .recipe.storage import program
from .recipe.yaml_text import parse_value as parse

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
_MOST_ERRORS = 10


def _option(text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, show_default=False)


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
    recipe: Annotated[Path | None, _option("A saved recipe. Other flags change it.")] = None,
    method: Annotated[str | None, _option("One of those that 'methods' lists.")] = None,
    classes: Annotated[int | None, _option("From 2 to 8.")] = None,
    channel: Annotated[str | None, _option("A name, an index from 0, or a stain.")] = None,
    foreground: Annotated[str | None, _option("bright or dark.")] = None,
    scope: Annotated[str | None, _option("What shares a threshold: frame, plane or all.")] = None,
    changes: Annotated[
        list[str] | None,
        _option("Any recipe field, as in objects.min_size=20 or params.radius=25.", "--set"),
    ] = None,
    axes: Annotated[
        str | None, _option("The files' axes, such as TYX, if they do not say.")
    ] = None,
    pooled: Annotated[bool, _option("One threshold for all files.", "--pooled")] = False,
    overwrite: Annotated[bool, _option("Replace another recipe's output.", "--overwrite")] = False,
    jobs: Annotated[int | None, _option("Files at a time.", "--jobs", "-j")] = None,
    scheduler: Annotated[str | None, _option("A dask.distributed address.")] = None,
) -> None:
    """Segment and measure many files. Run it again to resume.

    With no recipe, and no setting but --channel, Auto derives a recipe from a sample of the files.
    Other settings start from plain Otsu. The exit status is 1 if a file failed, 2 if nothing ran.
    """
    flags = {"method": method, "classes": classes, "foreground": foreground, "scope": scope}
    fields = {name: value for name, value in flags.items() if value is not None}
    fields |= _fields(changes or [])
    if channel is not None:
        fields["channel"] = int(channel) if channel.isdecimal() else channel
    console = Console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=console, disable=not console.is_terminal) as progress:
        task = progress.add_task("Thresholding", total=None)
        with reporting(lambda done, total: progress.update(task, completed=done, total=total)):
            if recipe is not None:
                chosen: Recipe | None = _changed(Recipe.load(recipe), fields)
            elif list(fields) == ["channel"]:
                chosen = auto_recipe(find_images(inputs), axes, fields["channel"])
            else:
                chosen = Recipe(**fields) if fields else None
            summary = batch(
                inputs,
                out,
                chosen,
                axes=axes,
                pooled=pooled,
                overwrite=overwrite,
                jobs=jobs,
                scheduler=scheduler,
            )
    failed = summary[summary["status"] == "error"]
    for file, cause in failed[["file", "notes"]].to_numpy()[:_MOST_ERRORS]:
        print(f"{file}: {cause}", file=sys.stderr)
    print(f"{outcome(summary)} See {out / 'report.html'}")
    raise typer.Exit(1 if len(failed) else 0)


def _fields(changes: list[str]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for change in changes:
        path, equals, text = change.partition("=")
        section, _, name = path.strip().lower().partition(".")
        if not equals or (name and not isinstance(fields.get(section, {}), dict)):
            raise ThresholdError(
                f"--set takes FIELD=VALUE, as in objects.split=true, not {change}."
            )
        fields[section] = fields.get(section, {}) | {name: parse(text)} if name else parse(text)
    return fields


def _changed(recipe: Recipe, fields: dict[str, Any]) -> Recipe:
    same = simplify(fields.get("method", recipe.method)) == simplify(recipe.method)
    if same and isinstance(fields.get("params"), dict):
        fields = fields | {"params": {**recipe.params, **fields["params"]}}
    return recipe.replace(**fields)


@app.command()
def methods() -> None:
    """List the methods, with their parameters and sources."""
    group = ""
    for method in METHODS.values():
        if method.group != group:
            print(f"\n{(group := method.group).upper()}")
        classes = f", 2 to {method.max_classes} classes" * (method.max_classes > 2)
        print(f"\n  {method.name} ({method.label}{classes})\n      {method.advice}")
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
        sys.exit(2)
