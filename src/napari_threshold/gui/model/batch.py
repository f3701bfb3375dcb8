"""The Batch dock's form, which is that of ``napari-threshold run``."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import partial
from pathlib import Path
from typing import Any

from ...batches.run import batch, outcome
from ...core.notes import ThresholdError
from ...recipe.recipe import Recipe
from .controls import Button, Choice, PathEntry, Row, Switch, options
from .jobs import RECIPE_FILES
from .session import Session
from .surroundings import Runner


class RecipeOrigin(Enum):
    """Where a batch takes its settings from."""

    DOCK = auto()
    AUTO = auto()
    FILE = auto()


_ORIGINS = (
    ("as in the Threshold dock", RecipeOrigin.DOCK),
    ("Auto", RecipeOrigin.AUTO),
    ("from a file", RecipeOrigin.FILE),
)


@dataclass(frozen=True, kw_only=True)
class _Request:
    """What is filled in."""

    origin: RecipeOrigin
    inputs: str = ""
    out: str = ""
    recipe_file: str = ""
    pooled: bool = False
    overwrite: bool = False


class BatchForm:
    """Runs a recipe over a folder, and calls `notify` after each change.

    `find_session` returns the session of the Threshold dock, if that is open.
    """

    def __init__(
        self,
        runner: Runner,
        find_session: Callable[[], Session | None],
        open_in_browser: Callable[[Path], None],
        notify: Callable[[], None],
    ) -> None:
        self._runner = runner
        self._find_session = find_session
        self._open_in_browser = open_in_browser
        self._notify = notify
        self._request = _Request(origin=RecipeOrigin.DOCK)
        if find_session() is None:
            self._request = _Request(origin=RecipeOrigin.AUTO)
        self._report: Path | None = None
        self.status = ""

    def rows(self) -> tuple[Row, ...]:
        """Return the fields."""
        request = self._request
        inputs = PathEntry(
            key="inputs",
            title="Images",
            tip="A folder, a file, or a pattern such as plate/*.tif.",
            text=request.inputs,
            enter=partial(self._fill_in, "inputs"),
            folder=True,
        )
        out = PathEntry(
            key="out",
            title="Results",
            tip="The folder for labels, tables and the report.",
            text=request.out,
            enter=partial(self._fill_in, "out"),
            folder=True,
        )
        origin = Choice(
            key="origin",
            title="Recipe",
            tip="Where the settings come from.",
            options=options(_ORIGINS, request.origin, partial(self._fill_in, "origin")),
        )
        recipe_file = PathEntry(
            key="recipe_file",
            title="File",
            tip="A saved recipe.",
            shown=request.origin is RecipeOrigin.FILE,
            text=request.recipe_file,
            enter=partial(self._fill_in, "recipe_file"),
            kinds=RECIPE_FILES,
        )
        pooled = Switch(
            key="pooled",
            title="One threshold for all images",
            tip="Pool their histograms, so that conditions stay comparable.",
            value=request.pooled,
            turn=partial(self._fill_in, "pooled"),
        )
        overwrite = Switch(
            key="overwrite",
            title="Replace other results",
            tip="Delete results in that folder that another recipe made.",
            value=request.overwrite,
            turn=partial(self._fill_in, "overwrite"),
        )
        return (inputs,), (out,), (origin,), (recipe_file,), (pooled,), (overwrite,)

    def buttons(self) -> Row:
        """Return the buttons below the fields."""
        idle = not self._runner.busy
        run = Button(
            key="run",
            title="Run",
            tip="Start, or go on where an earlier run stopped.",
            enabled=idle,
            press=self._run,
        )
        report = Button(
            key="report",
            title="Open report",
            tip="Show outlines and histograms in a browser.",
            enabled=idle and self._report is not None and self._report.is_file(),
            press=self._show_report,
        )
        return run, report

    def cancel(self) -> None:
        """Stop. What is done stays, and a new run resumes."""
        self._runner.cancel()
        self._say("Stopped. Run again to go on from here.")

    def _fill_in(self, name: str, value: Any) -> None:
        self._request = replace(self._request, **{name: value})
        self._notify()

    def _run(self) -> None:
        request = self._request
        try:
            inputs = _path(request.inputs)
            out = _path(request.out)
            get_recipe = self._recipe_getter()
        except ThresholdError as error:
            self._say(str(error))
            return

        def work() -> Iterator[str]:
            recipe = get_recipe()
            summary = batch(inputs, out, recipe, pooled=request.pooled, overwrite=request.overwrite)
            yield outcome(summary)

        self._report = Path(out).expanduser() / "report.html"
        self._request = replace(request, overwrite=False)  # it must be asked for each time
        self.status = "Running…"
        self._runner.start(work, self._say, self._say)
        self._notify()

    def _recipe_getter(self) -> Callable[[], Recipe | None]:
        if self._request.origin is RecipeOrigin.AUTO:
            return lambda: None
        if self._request.origin is RecipeOrigin.FILE:
            return partial(Recipe.load, _path(self._request.recipe_file))
        session = self._find_session()
        if session is None or session.regions is not None:
            raise ThresholdError(
                "Open the Threshold dock, on the whole image: a batch has no regions."
            )
        recipe = session.recipe
        return lambda: recipe

    def _show_report(self) -> None:
        if self._report is not None:
            self._open_in_browser(self._report.absolute())

    def _say(self, status: str) -> None:
        self.status = status
        self._notify()


def _path(text: str) -> str:
    path = text.strip().strip('"')  # one pasted from a file manager may come in quotes
    if not path:
        raise ThresholdError("Fill in every path first.")
    return path
