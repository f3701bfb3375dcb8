"""The command that reviews an image of a finished batch."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from ..core.arrays import Number
from ..core.notes import ThresholdError


def review(
    out: Annotated[Path, typer.Argument(help="The results folder.")],
    image: Annotated[
        str,
        typer.Argument(help="Its 'file' in summary.csv, or a well such as B03 for all its own."),
    ],
    scene: Annotated[str | None, typer.Option(help="Its scene, if the file has several.")] = None,
    exclude: Annotated[
        bool | None,
        typer.Option("--exclude/--include", help="Leave it out of the figures, or count it again."),
    ] = None,
    reason: Annotated[str, typer.Option(help="Why it is excluded.", show_default=False)] = "",
    threshold: Annotated[
        str | None,
        typer.Option(help="Its own, such as 120, or 80,160 for three classes. off takes it back."),
    ] = None,
    structure: Annotated[
        str | None, typer.Option(help="Whose threshold that is, if an assay has several.")
    ] = None,
) -> None:
    """Exclude an image of a finished batch, or give it its own threshold.

    The tables and the report follow at once, and later runs keep the decision.
    """
    from ..batches.remarks import counted, some_of
    from ..batches.reviewing.call import review_by_name
    from ..batches.run import outcome
    from .printing import progress_bar

    with progress_bar():
        images, publication = review_by_name(
            out,
            image,
            scene=scene,
            exclude=exclude,
            reason=reason,
            threshold=_parse_threshold(threshold),
            structure=structure,
        )
    print(f"Reviewed {counted(len(images), 'image')}: {some_of([each.title for each in images])}.")
    for remark in publication.remarks:
        print(remark)
    print(f"{outcome(publication.summary)} See {out / 'report.html'}")


def _parse_threshold(text: str | None) -> list[Number] | Literal["off"] | None:
    if text is None:
        return None
    if text.strip().lower() == "off":
        return "off"
    try:
        return [_parse_number(part) for part in text.split(",")]
    except ValueError:
        raise ThresholdError(
            f"--threshold takes 120.5, or several as in 80,160, or off; not {text!r}."
        ) from None


def _parse_number(text: str) -> Number:
    try:
        return int(text)
    except ValueError:
        return float(text)
