"""The Batch dock's form, which is that of ``napari-threshold run``."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import partial
from pathlib import Path
from typing import Any

from ...batches.outcome import BatchOutcome
from ...batches.run import outcome, run_batch
from ...core.notes import ThresholdError
from ...recipe.assay.assay import Assay, load_recipe_or_assay
from ...recipe.kind import KIND_TITLES, Kind
from ...recipe.recipe import Recipe
from .assay_draft import Basis
from .controls import Button, Choice, Entry, PathEntry, Row, Switch, options
from .jobs.recipes import RECIPE_FILES
from .kinds import KIND_OPTIONS, KINDS_TIP
from .numbers import parse_pixel_sizes
from .runners import Runner
from .session import Session


class RecipeOrigin(Enum):
    """Where a batch takes its settings from."""

    DOCK = auto()
    AUTO = auto()
    AUTO_EACH = auto()
    FILE = auto()


_ORIGINS = (
    ("as in the Threshold dock", RecipeOrigin.DOCK),
    ("Auto", RecipeOrigin.AUTO),
    ("Auto, for each image", RecipeOrigin.AUTO_EACH),
    ("from a file", RecipeOrigin.FILE),
)


@dataclass(frozen=True, kw_only=True)
class _Request:
    """What is filled in."""

    origin: RecipeOrigin
    kind: Kind | None = None
    inputs: str = ""
    out: str = ""
    recipe_file: str = ""
    pixel_size: str = ""
    axes: str = ""
    workbook: bool = False
    pooled: bool = False
    overwrite: bool = False

    @property
    def asks_auto(self) -> bool:
        return self.origin in (RecipeOrigin.AUTO, RecipeOrigin.AUTO_EACH)

    @property
    def auto_each(self) -> bool:
        return self.origin is RecipeOrigin.AUTO_EACH


class BatchForm:
    """Runs a recipe or an assay over a folder, and calls `notify` after each change.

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
        self._taken_from_dock = {"pixel_size": "", "axes": ""}
        self.status = ""
        self.remarks: tuple[str, ...] = ()

    def follow_dock(self) -> None:
        """Fill in the pixel size and the axes that the user gave in the Threshold dock."""
        given = {"pixel_size": "", "axes": ""}
        session = self._find_session()
        if session is not None and self._request.origin is RecipeOrigin.DOCK:
            if session.source is None and session.layer is not None:
                return  # a hidden dock lets go of its image, but its settings still hold
            given = {"pixel_size": _typed_size(session), "axes": _chosen_axes(session)}
        for name, text in given.items():
            before = self._taken_from_dock[name]
            is_own = getattr(self._request, name) != before
            if text != before and (text or not is_own):
                self._set(name, text)
        self._taken_from_dock = given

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
        kind = Choice(
            key="kind",
            title="Find",
            tip=KINDS_TIP,
            shown=request.asks_auto,
            options=options(KIND_OPTIONS, request.kind, partial(self._fill_in, "kind")),
        )
        recipe_file = PathEntry(
            key="recipe_file",
            title="File",
            tip="A saved recipe or assay.",
            shown=request.origin is RecipeOrigin.FILE,
            text=request.recipe_file,
            enter=partial(self._fill_in, "recipe_file"),
            kinds=RECIPE_FILES,
        )
        pixel_size = Entry(
            key="pixel_size",
            title="Pixel size (µm)",
            tip="For every file, in place of its own: one number for Y and X, or Z, Y and X.",
            text=request.pixel_size,
            when_empty="each file's own",
            enter=partial(self._fill_in, "pixel_size"),
        )
        axes = Entry(
            key="axes",
            title="Axes",
            tip="For every file, in place of its own: TYX for a time-lapse, ZYX for a stack.",
            text=request.axes,
            when_empty="each file's own",
            enter=partial(self._fill_in, "axes"),
        )
        workbook = Switch(
            key="workbook",
            title="Objects as an Excel workbook too",
            tip="It opens rightly in Excel, whatever the language and the decimal sign.",
            value=request.workbook,
            turn=partial(self._fill_in, "workbook"),
        )
        pooled = Switch(
            key="pooled",
            title="One threshold for all images",
            tip="Pool their histograms, so that conditions stay comparable.",
            shown=not request.auto_each,
            value=request.pooled,
            turn=partial(self._fill_in, "pooled"),
        )
        overwrite = Switch(
            key="overwrite",
            title="Replace other results",
            tip="Set aside the results that other settings made in that folder. None is deleted.",
            value=request.overwrite,
            turn=partial(self._fill_in, "overwrite"),
        )
        recipe = origin, kind, recipe_file
        fields = inputs, out, *recipe, pixel_size, axes, pooled, workbook, overwrite
        return tuple((field,) for field in fields)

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

    def _set(self, name: str, value: Any) -> None:
        self._request = replace(self._request, **{name: value})

    def _fill_in(self, name: str, value: object) -> None:
        self._set(name, value)
        self.follow_dock()
        self._notify()

    def _run(self) -> None:
        self.follow_dock()
        self.remarks = ()
        request = self._request
        try:
            inputs = _path(request.inputs)
            out = _path(request.out)
            scale = parse_pixel_sizes(request.pixel_size)
            get_recipe = self._recipe_getter()
        except ThresholdError as error:
            self._say(str(error))
            return

        save = []
        if request.workbook:
            save.append("xlsx")

        kind = None
        if request.asks_auto:
            kind = request.kind

        def work() -> Iterator[BatchOutcome]:
            yield run_batch(
                inputs,
                out,
                get_recipe(),
                axes=request.axes.strip() or None,
                scale=scale or None,
                save=save,
                pooled=request.pooled and not request.auto_each,
                overwrite=request.overwrite,
                auto=kind,
                auto_each=request.auto_each,
            )

        self._report = Path(out).expanduser() / "report.html"
        self._request = replace(request, overwrite=False)  # it must be asked for each time
        self.status = "Running…"
        self._runner.start(work, self._finish, self._say)
        self._notify()

    def _recipe_getter(self) -> Callable[[], Recipe | Assay | None]:
        if self._request.asks_auto:
            return lambda: None
        if self._request.origin is RecipeOrigin.FILE:
            return partial(load_recipe_or_assay, _path(self._request.recipe_file))
        session = self._find_session()
        if session is None or session.regions is not None:
            raise ThresholdError(
                "Open the Threshold dock, on the whole image: a batch has no regions."
            )
        for tab in session.structures.tabs:
            if tab.basis is Basis.LABELS:
                raise ThresholdError(
                    f"Labels stand in for “{tab.name}”, and they are those of one image. Give it "
                    "a channel, or save the assay and run the command with --labels."
                )
        recipe: Recipe | Assay = session.recipe
        if session.is_assay:
            recipe = session.structures.assay
        return lambda: recipe

    def _finish(self, done: BatchOutcome) -> None:
        self.remarks = done.remarks
        self._say(f"{outcome(done.summary)} {done.kinds_in_words(KIND_TITLES)}".strip())

    def _show_report(self) -> None:
        if self._report is not None:
            self._open_in_browser(self._report.absolute())

    def _say(self, status: str) -> None:
        self.status = status
        self._notify()


def _typed_size(session: Session) -> str:
    """Return the pixel size if it was typed. One that came with a file says nothing of others."""
    source = session.source
    if source is None or not source.size_is_typed or source.given.unit is None:
        return ""
    depth, height, width = source.whole_image.scale
    sizes = [width]
    if "Z" in source.axes:
        sizes = [depth, height, width]
    elif height != width:
        sizes = [height, width]
    return " ".join(f"{size:.12g}" for size in sizes)


def _chosen_axes(session: Session) -> str:
    if session.source is None or session.axes is None:
        return ""
    if session.source.file is not None:
        return session.source.file.axes
    return session.axes


def _path(text: str) -> str:
    path = text.strip().strip('"')  # one pasted from a file manager may come in quotes
    if not path:
        raise ThresholdError("Fill in every path first.")
    return path
