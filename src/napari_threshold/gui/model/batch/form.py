"""The Batch dock's fields, which are the arguments of ``napari-threshold run``."""

from collections.abc import Callable, Container
from dataclasses import replace
from functools import partial
from typing import Any

from ....core.notes import ThresholdError
from ....io.exports.kinds import EXPORT_KINDS
from ....recipe.assay.assay import Assay, load_recipe_or_assay
from ....recipe.recipe import Recipe
from ..assay_draft import Basis
from ..controls import Button, Choice, Entry, PathEntry, Row, Switch, TextEntry, options
from ..jobs.recipes import RECIPE_FILES
from ..kinds import KIND_OPTIONS, KINDS_TIP
from ..session import Session
from .request import BatchRequest, RecipeOrigin, needed_path

_MAP_FILES = "Plate maps (*.csv *.tsv *.txt *.xlsx);;All files (*)"
_PATTERN_TIP = (
    "How the files are named, such as {well}_s{site}_w{channel}.tif. Files that differ only in "
    "{channel}, {z} or {time} make one image. Any other name in braces is a column."
)
_KEPT_UP = "The results folder has them, so every run and correction keeps them up."
_WORKBOOK_TIP = "It opens rightly in Excel, whatever the language and the decimal sign."
_ORIGINS = (
    ("as in the Threshold dock", RecipeOrigin.DOCK),
    ("Auto", RecipeOrigin.AUTO),
    ("Auto, for each image", RecipeOrigin.AUTO_EACH),
    ("from a file", RecipeOrigin.FILE),
)


class BatchForm:
    """Holds the `request`, and calls `notify` after each change.

    `find_session` returns the session of the Threshold dock, if that is open.
    """

    def __init__(
        self, find_session: Callable[[], Session | None], notify: Callable[[], None]
    ) -> None:
        self._find_session = find_session
        self._notify = notify
        self.request = BatchRequest(origin=RecipeOrigin.DOCK)
        if find_session() is None:
            self.request = BatchRequest(origin=RecipeOrigin.AUTO)
        self._taken_from_dock = {"pixel_size": "", "axes": ""}

    def follow_dock(self) -> None:
        """Fill in the pixel size and the axes that the user gave in the Threshold dock."""
        given = {"pixel_size": "", "axes": ""}
        session = self._find_session()
        if session is not None and self.request.origin is RecipeOrigin.DOCK:
            if session.source is None and session.layer is not None:
                return  # a hidden dock lets go of its image, but its settings still hold
            given = {"pixel_size": _typed_size(session), "axes": _chosen_axes(session)}
        for name, text in given.items():
            before = self._taken_from_dock[name]
            is_own = getattr(self.request, name) != before
            if text != before and (text or not is_own):
                self.set(name, text)
        self._taken_from_dock = given

    def paths(self) -> tuple[Row, ...]:
        """Return the fields for where the images are, and where the results go."""
        request = self.request
        inputs = PathEntry(
            key="inputs",
            title="Images",
            tip="A folder, a file, or a path with *, such as plate/*.tif.",
            text=request.inputs,
            enter=partial(self._fill_in, "inputs"),
            folder=True,
        )
        out = PathEntry(
            key="out",
            title="Results",
            tip="The folder for labels, tables and the report. Choose an earlier one to review it.",
            text=request.out,
            enter=partial(self._fill_in, "out"),
            folder=True,
        )
        return (inputs,), (out,)

    def names(self, work_out: Callable[[], None], without_pattern: str) -> tuple[Row, ...]:
        """Return the fields that say what each file shows."""
        pattern = TextEntry(
            key="pattern",
            title="File names",
            tip=_PATTERN_TIP,
            text=self.request.pattern,
            when_empty=without_pattern,
            enter=partial(self._fill_in, "pattern"),
        )
        auto = Button(
            key="auto_pattern",
            title="Auto",
            tip="Work out the pattern from the files' names. You can then edit it.",
            enabled=bool(self.request.inputs.strip()),
            press=work_out,
        )
        plate_map = PathEntry(
            key="plate_map",
            title="Plate map",
            tip="What is in each well: a list or a grid, as CSV or Excel. It may be left empty.",
            text=self.request.plate_map,
            enter=partial(self._fill_in, "plate_map"),
            kinds=_MAP_FILES,
        )
        return (pattern, auto), (plate_map,)

    def settings(self) -> tuple[Row, ...]:
        """Return the fields that say how the objects are found."""
        request = self.request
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
            title="Pixel size",
            unit="µm",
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
        fields = origin, kind, recipe_file, pixel_size, axes, pooled, overwrite
        return tuple((field,) for field in fields)

    def exports(self, kept_up: Container[str]) -> tuple[Row, ...]:
        """Return a tick for each further kind of file. Those that are `kept_up` stay ticked."""
        kinds = [(kind.name, kind.title, kind.tip) for kind in EXPORT_KINDS.values()]
        kinds.append(("xlsx", "Objects as an Excel workbook", _WORKBOOK_TIP))
        ticks = []
        for name, title, tip in kinds:
            tick = Switch(
                key=f"save.{name}",
                title=title,
                tip=tip,
                value=name in self.request.save,
                turn=partial(self._tick, name),
            )
            if name in kept_up:
                tick = replace(tick, value=True, enabled=False, tip=f"{tip} {_KEPT_UP}")
            ticks.append(tick)
        return tuple((tick,) for tick in ticks)

    def _tick(self, name: str, is_ticked: bool) -> None:
        save = self.request.save - {name}
        if is_ticked:
            save |= {name}
        self._fill_in("save", save)

    def set(self, name: str, value: Any) -> None:
        """Change a field of the request."""
        self.request = replace(self.request, **{name: value})

    def _fill_in(self, name: str, value: object) -> None:
        self.set(name, value)
        self.follow_dock()
        self._notify()

    def recipe_getter(self) -> Callable[[], Recipe | Assay | None]:
        """Return what gives the recipe on another thread, or refuse settings that fit no batch."""
        if self.request.asks_auto:
            return lambda: None
        if self.request.origin is RecipeOrigin.FILE:
            return partial(load_recipe_or_assay, needed_path(self.request.recipe_file))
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
