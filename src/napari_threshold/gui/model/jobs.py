"""What the dock's buttons and its menu do."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from ...api.tables import assay_summary_table, class_table, summary_table
from ...auto.assay import Specimen, auto_recipe_of, filled_assay
from ...auto.examples import examples_in
from ...auto.request import Request
from ...auto.suggest import suggest_for, suggestions_for
from ...auto.tune import tune_on
from ...core.notes import ThresholdError
from ...engine.assay.checking import check_assay
from ...image.image import Image
from ...io.read import open_file
from ...io.tables import records, write_csv
from ...recipe.asked import checked_asked
from ...recipe.assay.assay import Assay, load_recipe_or_assay, order_of_work, with_definition
from ...recipe.assay.wording import assay_methods_text
from ...recipe.edits import with_settings, without_left_overs
from ...recipe.plan import plan_of
from ...recipe.recipe import Recipe
from ...recipe.wording import methods_text
from ...steps.kinds import RegionRule
from .assay_draft import AssayDraft, Basis
from .editor import values_of
from .numbers import parse_pixel_sizes
from .outputs import LayerContents, Output, assay_layer_contents, layer_contents
from .session import Session
from .snapshot import Snapshot
from .source import Layer, Source
from .suggestions import Suggestion, pictured

if TYPE_CHECKING:
    import pandas as pd

_Tables: TypeAlias = "dict[Path, pd.DataFrame]"

RECIPE_FILES = "Recipes and assays (*.yaml *.yml)"
_MOST_SCENES = 24


# The image


def read_scenes(path: Path) -> list[Image]:
    """Return the first scenes of a file; of a plate with hundreds, as many as a viewer holds."""
    with open_file(path) as file:
        return [file.read(name) for name in file.scene_names[:_MOST_SCENES]]


def open_image(session: Session) -> None:
    """Ask for a file, and add its scenes to the viewer."""
    path = session.desktop.ask_to_open("Open an image")
    if path is not None:
        session.start_job(partial(read_scenes, path), partial(session.viewer.add_scenes, path=path))


def calibrate(session: Session, text: str) -> None:
    """Give the layer the pixel size that was typed, in µm."""
    source = session.fresh_source()
    if source is None:
        return
    with session.attempt():
        count = sum(axis in source.axes for axis in "ZYX")
        session.viewer.calibrate(source, _pixel_sizes(text, count))
        session.invalidate()
        session.follow()


def _pixel_sizes(text: str, count: int) -> tuple[float, ...] | None:
    sizes = parse_pixel_sizes(text)
    if not sizes:
        return None
    if len(sizes) == 1:
        sizes *= count
    if len(sizes) != count:
        raise ThresholdError(f"Give one positive pixel size, or {count}.")
    return sizes


# Finding a recipe


def auto(session: Session) -> None:
    """Choose every setting of the open structure from the image, keeping to what the user chose."""
    snapshot = session.fresh_snapshot()
    if snapshot is None:
        return
    recipe = session.recipe
    request = Request.keeping_to(_what_the_user_chose(session))
    if session.draft.foreground_corrected:
        request = replace(request, foreground=recipe.foreground)

    def suggest() -> list[Recipe]:
        if snapshot.is_assay:
            found = [_auto_in_assay(snapshot, request)]
        else:
            found = suggestions_for([snapshot.segmenter().image], request)
        return [_in_same_places(each, recipe) for each in found]

    def apply_first(recipes: list[Recipe]) -> None:
        if not _return_to(session, snapshot):
            return
        session.suggestions = ()
        session.take_from_auto(recipes[0])
        if len(recipes) > 1:
            session.start_job(lambda: pictured(snapshot.segmenter().image, recipes), offer)

    def offer(suggestions: tuple[Suggestion, ...]) -> None:
        if not session.is_assay:
            session.suggestions = suggestions
            session.notify()

    session.start_job(suggest, apply_first)


def _auto_in_assay(snapshot: Snapshot, request: Request) -> Recipe:
    """Return the recipe that `analyze` would fill in for the open structure."""
    tab = snapshot.tab
    if request.kind is None:
        request = replace(request, kind=suggest_for([snapshot.segmenter().image], request).kind)
    fields: dict[str, object] = {"unit": snapshot.recipe.unit}
    if tab.asked is not None and tab.asked.recipe.kind == request.kind:
        fields = dict(tab.asked.fields)
        if fields.pop("channel", None) != request.channel:  # the user has chosen another since
            fields.pop("foreground", None)
    for name in "kind", "channel", "foreground", "stains", "white":
        if getattr(request, name) is not None:
            fields[name] = getattr(request, name)

    asked = checked_asked(fields)
    definition = replace(tab.definition, recipe=asked.recipe, asked=asked)
    assay = with_definition(snapshot.assay_for(tab), tab.name, definition)
    return auto_recipe_of(tab.name, assay, [Specimen(snapshot.source.analyzer, snapshot.labels)])


def _return_to(session: Session, snapshot: Snapshot) -> bool:
    """Open the structure that a job was for. Tell whether it is still there."""
    name = snapshot.tab.name
    if session.is_assay != snapshot.is_assay or name not in session.structures.names:
        session.complain("The structures changed in the meantime. Press the button again.")
        return False
    if name != session.tab.name:
        session.rearrange(lambda structures: structures.opened(name))
    return True


def learn(session: Session) -> None:
    """Find the settings that best match the truth."""
    snapshot = session.fresh_snapshot()
    if snapshot is None or session.truth is None:
        return
    recipe = session.recipe
    given = _what_the_user_chose(session)
    with session.attempt():
        truth = session.viewer.truth_in(session.truth, snapshot.source)

        def tune() -> Recipe:
            examples = list(examples_in(snapshot.segmenter().image, truth.labels, truth.known))
            return _in_same_places(tune_on(examples, given=given), recipe)

        def adopt(found: Recipe) -> None:
            if _return_to(session, snapshot):
                session.suggestions = ()
                session.edit(lambda draft: draft.with_recipe(found))

        session.start_job(tune, adopt)


def _what_the_user_chose(session: Session) -> Recipe:
    given = Recipe(
        kind=session.tab.wanted_kind, stains=session.recipe.stains, white=session.recipe.white
    )
    if session.draft.channel_picked:
        return given.replace(channel=session.recipe.channel)
    return given


def _in_same_places(found: Recipe, before: Recipe) -> Recipe:
    """Return `found` with the scope and the region rules that the user had chosen."""
    rules = plan_of(before).steps_of(RegionRule)
    return with_settings(found, values_of(rules), scope=before.scope)


def paint(session: Session, label: int) -> None:
    """Let the user paint strokes, which become the truth."""
    source = session.fresh_source()
    if source is not None:
        with session.attempt():
            session.truth = session.viewer.paint_strokes(source, session.truth, label)


def compare(session: Session) -> None:
    """Try every method on what is in sight."""
    snapshot = session.fresh_snapshot()
    if snapshot is None:
        return
    source = snapshot.source
    with session.attempt():
        truth = None
        if session.truth is not None:
            truth = session.viewer.truth_in(session.truth, source)
        session.comparison.start(snapshot, session.viewer.visible_box(source), truth)


# Results


def create(session: Session, output: Output, then: Callable[[], None] | None = None) -> None:
    """Add the open structure's mask, or the labels of every structure, as new layers."""
    snapshot = session.fresh_snapshot()
    if snapshot is None:
        return

    def add(layers: list[LayerContents]) -> None:
        for contents in layers:
            session.viewer.add_result(snapshot.source, contents)
        # The preview would tint the result. Any change brings it back.
        session.viewer.preview.set_visible(False)
        if then is not None:
            then()

    session.start_job(partial(_new_layers, snapshot, output), add)


def _new_layers(snapshot: Snapshot, output: Output) -> list[LayerContents]:
    if not snapshot.is_assay:
        return [layer_contents(snapshot.source, snapshot.structure(), output)]
    if output == "mask":
        mask = layer_contents(snapshot.source, snapshot.structure(), output)
        return [replace(mask, assay=snapshot.structures.assay, name=snapshot.tab.name)]
    findings = snapshot.findings()
    return [assay_layer_contents(findings, name) for name in snapshot.structures.names]


def show_table(session: Session) -> None:
    """Show the table of the open structure, creating its layer unless it is the selected one."""
    if session.is_assay:
        _show_table_of_assay(session)
    elif session.viewer.has_selected_objects_of(session.recipe):
        session.desktop.open_table()
    else:
        create(session, "labels", then=session.desktop.open_table)


def _show_table_of_assay(session: Session) -> None:
    snapshot = session.fresh_snapshot()
    if snapshot is None:
        return

    def show(contents: LayerContents) -> None:
        session.viewer.add_result(snapshot.source, contents)
        session.viewer.preview.set_visible(False)
        session.desktop.open_table()

    session.start_job(lambda: assay_layer_contents(snapshot.findings(), snapshot.tab.name), show)


def export_objects(session: Session) -> None:
    """Save a row for each object. Of an assay, save the summary, and every table beside it."""
    if session.is_assay:
        _export(session, "results", _tables_of_assay)
    else:
        _export(session, "objects", _objects)


def export_summary(session: Session) -> None:
    """Save a row for each frame."""
    _export(session, "summary", _summary)


def export_classes(session: Session) -> None:
    """Save a row for each class of the open structure in each frame."""
    _export(session, "classes", lambda snapshot, path: {path: class_table(snapshot.structure())})


def _objects(snapshot: Snapshot, path: Path) -> _Tables:
    return {path: snapshot.source.measured_in_all(snapshot.structure()).table}


def _summary(snapshot: Snapshot, path: Path) -> _Tables:
    if snapshot.is_assay:
        return {path: assay_summary_table(snapshot.findings())}
    return {path: summary_table(snapshot.structure())}


def _tables_of_assay(snapshot: Snapshot, path: Path) -> _Tables:
    beside = {name: path.with_name(f"{path.stem}-{name}.csv") for name in snapshot.structures.names}
    for other in beside.values():
        if other.exists() and not path.exists():  # the dialog has not asked about replacing
            raise ThresholdError(f"{other.name} is already there. Choose another name.")
    findings = snapshot.findings()
    tables = {other: findings.table(name) for name, other in beside.items()}
    return {path: assay_summary_table(findings)} | tables


def _export(session: Session, name: str, tables_of: Callable[[Snapshot, Path], _Tables]) -> None:
    path = session.desktop.ask_to_save(f"Export {name}", f"{name}.csv", "Tables (*.csv)")
    snapshot = session.fresh_snapshot()
    if path is None or snapshot is None:
        return

    def write() -> str:
        tables = tables_of(snapshot, path)
        for file, table in tables.items():
            write_csv(file, list(table.columns), records(table))
        return f"Saved {', '.join(file.name for file in tables)}"

    session.start_job(write, session.desktop.tell)


# The recipe, elsewhere


def save_recipe(session: Session) -> None:
    """Ask where, and write the recipe or the assay."""
    saved: Recipe | Assay = session.recipe
    noun = "recipe"
    if session.is_assay:
        saved = session.structures.assay
        noun = "assay"
    path = session.desktop.ask_to_save(f"Save {noun}", f"{noun}.yaml", RECIPE_FILES)
    if path is not None:
        with session.attempt():
            saved.save(path)
            labelled = [tab.name for tab in session.structures.tabs if tab.basis is Basis.LABELS]
            if labelled:
                session.complain(
                    f"Saved, but without the labels for “{labelled[0]}”. Give them again wherever "
                    "the assay is used."
                )


def load_recipe(session: Session) -> None:
    """Ask for a recipe or an assay, and take it up in place of all that is there."""
    path = session.desktop.ask_to_open("Load recipe or assay", RECIPE_FILES)
    if path is None:
        return
    try:
        loaded = load_recipe_or_assay(path)
        source = session.source
        if isinstance(loaded, Recipe) and source is not None and source.file_channel is not None:
            loaded = source.file_channel.named_in(loaded)
    except (ThresholdError, OSError) as error:
        session.complain(str(error))
        return

    if isinstance(loaded, Assay):
        take_up(session, lambda _: loaded)
        return
    if session.is_assay:
        session.rearrange(lambda _: AssayDraft())
    session.suggestions = ()
    session.edit(lambda draft: draft.with_recipe(loaded))


def take_up(session: Session, assay_for: Callable[[Source], Assay]) -> None:
    """Let Auto fill in an assay, and put it in place of all that is there.

    A Labels layer stands in for a structure that it does not define, if it has that name.
    """
    source = session.fresh_source()
    if source is None:
        session.complain("Open the image first, and then the assay.")
        return
    with session.attempt():
        assay = assay_for(source)
        undefined = [name for name in order_of_work(assay) if name not in assay.structures]
        layers = {
            each.name: each for each in session.viewer.labels_layers() if each.name in undefined
        }
        labels = {
            name: source.whole_image.align(session.viewer.labels_in(layer, source), name)
            for name, layer in layers.items()
        }

        def fill_in() -> AssayDraft:
            needs_auto = any(each.asked is not None for each in assay.structures.values())
            if needs_auto:
                _check_for_auto(assay, source, undefined, layers)
            elif not AssayDraft.of(assay, assay).is_assay:  # its layer is to be selected
                source.check_channel(next(iter(assay.structures.values())).recipe.channel)
            filled = filled_assay(assay, [Specimen(source.analyzer, labels)])
            draft = AssayDraft.of(assay, filled)
            return draft.with_tabs(replace(tab, labels=layers.get(tab.name)) for tab in draft.tabs)

        session.start_job(fill_in, lambda draft: session.rearrange(lambda _: draft))


def _check_for_auto(
    assay: Assay, source: Source, undefined: list[str], layers: dict[str, Layer]
) -> None:
    for name in undefined:
        if name not in layers:
            raise ThresholdError(
                f"The assay needs labels for “{name}”. Give a Labels layer that name, and load "
                "the assay again."
            )
    for definition in assay.structures.values():
        source.check_channel(definition.recipe.channel)
    check_assay(assay, source.all_channels, undefined)


def copy_script(session: Session) -> None:
    """Copy the Python that makes the same tables, without the settings that the dock hides."""
    snapshot = session.fresh_snapshot()
    if snapshot is None:
        return
    tabs = []
    for tab in snapshot.structures.tabs:
        recipe = without_left_overs(tab.draft.recipe)
        tabs.append(replace(tab, draft=replace(tab.draft, recipe=recipe)))
    shown = replace(snapshot, structures=snapshot.structures.with_tabs(tabs))
    with session.attempt():
        _copy(session, session.viewer.script_for(shown))


def copy_methods_text(session: Session) -> None:
    """Copy a paragraph for a paper."""
    if not session.is_assay:
        _copy(session, methods_text(session.recipe))
        return
    labelled = [tab.name for tab in session.structures.tabs if tab.basis is Basis.LABELS]
    _copy(session, assay_methods_text(session.structures.assay, labelled))


def _copy(session: Session, text: str) -> None:
    session.desktop.copy(text)
    session.desktop.tell("Copied to the clipboard")
