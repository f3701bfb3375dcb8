"""The commands and their flags. Each imports what it needs, so that the help comes at once."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer.models import OptionInfo

from ..core.notes import ThresholdError
from ..recipe.kind import KINDS
from .reviewing import review

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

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
        from ..recipe.storage import program

        print(program())
    elif context.invoked_subcommand is None:
        view()


@app.command()
def view(
    file: Annotated[Path | None, typer.Argument(help="An image; by default a sample.")] = None,
) -> None:
    """Open napari with the Threshold dock."""
    from ..gui.launch import launch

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
    pattern: Annotated[
        str | None,
        _option(
            "Which files make one image, as in {well}_s{site}_w{channel}.tif, or auto. By default "
            "the results folder's; none makes each file an image."
        ),
    ] = None,
    plate_map: Annotated[
        str | None, _option("A CSV or xlsx file with the condition of each well or file.")
    ] = None,
    labels: Annotated[
        list[str] | None,
        _option(
            "NAME=PATH: labels for a structure of the assay. {stem} is each image's name, and "
            "names of the pattern work likewise."
        ),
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
    save: Annotated[
        str | None, _option("More output, with commas: masks, classes, rois, geojson, xlsx.")
    ] = None,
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
    from .running import RunFlags, run_with

    flags = {"method": method, "classes": classes, "foreground": foreground, "scope": scope}
    fields: dict[str, object] = {name: value for name, value in flags.items() if value is not None}
    typed = RunFlags(
        inputs=inputs,
        out=out,
        recipe=recipe,
        assay=assay,
        auto=auto,
        auto_each=auto_each,
        fields=fields,
        changes=changes or [],
        channels=channel or [],
        labels=labels or [],
        save=save or "",
        pattern=pattern,
        plate_map=plate_map,
        axes=axes,
        pixel_size=pixel_size,
        pooled=pooled,
        overwrite=overwrite,
        jobs=jobs,
        scheduler=scheduler,
    )
    if run_with(typed):
        raise typer.Exit(_A_FILE_FAILED)


app.command()(review)


@app.command()
def samples(
    folder: Annotated[Path, typer.Argument(help="A new folder.")] = Path("samples"),
) -> None:
    """Write the synthetic images and the plate that the manual's examples use."""
    from ..samples.files import write_samples

    try:
        write_samples(folder)
    except OSError as error:
        raise ThresholdError(f"Cannot write in {folder}: {error.strerror or error}.") from error
    print(f"Wrote {', '.join(sorted(path.name for path in folder.iterdir()))} in {folder}.")


@app.command()
def assays() -> None:
    """List the ready assays, with the channels that each asks for."""
    from ..recipe.assay.ready import READY_ASSAYS
    from .flags import usage

    for ready in READY_ASSAYS.values():
        print(f"\n  {ready.name} ({ready.title})")
        print(f"      {ready.description}")
        print(f"      --assay {ready.name} {usage(ready)}")


@app.command()
def methods() -> None:
    """List the methods, with their parameters and sources."""
    from ..methods.declaration import METHODS
    from .printing import print_method

    heading = ""
    for method in METHODS.values():
        if method.group != heading:
            heading = method.group
            print(f"\n{heading.upper()}")
        print_method(method)


def main() -> None:
    """Run the command, turning refusals into a message and exit status 2."""
    for stream in sys.stdout, sys.stderr:  # an old console may lack µ or a file's letters
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        app(windows_expand_args=False)  # patterns are ours to read, and hold * and braces
    except ThresholdError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(_NOTHING_RAN)
