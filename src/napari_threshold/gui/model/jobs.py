"""What the dock's buttons and its menu do."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ...api.tables import summary_table
from ...auto.examples import examples_in
from ...auto.request import Request
from ...auto.suggest import suggestions_for
from ...auto.tune import tune_on
from ...core.notes import ThresholdError
from ...engine.structure import Structure
from ...image.image import Image
from ...io.read import open_file
from ...io.tables import records, write_csv
from ...recipe.edits import with_settings, without_left_overs
from ...recipe.plan import plan_of
from ...recipe.recipe import Recipe
from ...recipe.wording import methods_text
from ...steps.kinds import RegionRule
from .editor import Draft, values_of
from .numbers import parse_pixel_sizes
from .outputs import LayerContents, Output, layer_contents
from .session import Session
from .suggestions import Suggestion, pictured

if TYPE_CHECKING:
    import pandas as pd

RECIPE_FILES = "Recipes (*.yaml *.yml)"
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
    """Choose every setting from the image, keeping to what the user chose."""
    source = session.fresh_source()
    if source is None:
        return
    recipe = session.recipe
    request = Request.keeping_to(_what_the_user_chose(session))
    if session.draft.foreground_corrected:
        request = replace(request, foreground=recipe.foreground)

    def suggest() -> list[Recipe]:
        found = suggestions_for([source.segmenter.image], request)
        return [_in_same_places(each, recipe) for each in found]

    def apply_first(recipes: list[Recipe]) -> None:
        session.suggestions = ()
        take_from_auto(session, recipes[0])
        if len(recipes) > 1:
            session.start_job(lambda: pictured(source.segmenter.image, recipes), offer)

    def offer(suggestions: tuple[Suggestion, ...]) -> None:
        session.suggestions = suggestions
        session.notify()

    session.start_job(suggest, apply_first)


def take_from_auto(session: Session, recipe: Recipe) -> None:
    """Use one of Auto's recipes."""
    session.edit(lambda draft: draft.with_recipe(recipe))
    session.autos_recipe = session.recipe
    session.notify()


def learn(session: Session) -> None:
    """Find the settings that best match the truth."""
    source = session.fresh_source()
    if source is None or session.truth is None:
        return
    recipe = session.recipe
    given = _what_the_user_chose(session)
    with session.attempt():
        truth = session.viewer.truth_in(session.truth, source)

        def tune() -> Recipe:
            examples = list(examples_in(source.segmenter.image, truth.labels, truth.known))
            return _in_same_places(tune_on(examples, given=given), recipe)

        session.start_job(tune, partial(_adopt, session))


def _what_the_user_chose(session: Session) -> Recipe:
    given = Recipe(
        kind=session.wanted_kind, stains=session.recipe.stains, white=session.recipe.white
    )
    if session.draft.channel_picked:
        return given.replace(channel=session.recipe.channel)
    return given


def _in_same_places(found: Recipe, before: Recipe) -> Recipe:
    """Return `found` with the scope and the region rules that the user had chosen."""
    rules = plan_of(before).steps_of(RegionRule)
    return with_settings(found, values_of(rules), scope=before.scope)


def _adopt(session: Session, recipe: Recipe) -> None:
    session.suggestions = ()
    session.edit(lambda draft: draft.with_recipe(recipe))


def paint(session: Session, label: int) -> None:
    """Let the user paint strokes, which become the truth."""
    source = session.fresh_source()
    if source is not None:
        with session.attempt():
            session.truth = session.viewer.paint_strokes(source, session.truth, label)


def compare(session: Session) -> None:
    """Try every method on what is in sight."""
    source = session.fresh_source()
    if source is None:
        return
    with session.attempt():
        truth = None
        if session.truth is not None:
            truth = session.viewer.truth_in(session.truth, source)
        session.comparison.start(source, session.recipe, session.viewer.visible_box(source), truth)


# Results


def create(session: Session, output: Output, then: Callable[[], None] | None = None) -> None:
    """Add the mask or the labels as a new layer."""
    source = session.fresh_source()
    if source is None:
        return
    recipe = session.recipe

    def add(contents: LayerContents) -> None:
        session.viewer.add_result(source, contents)
        # The preview would tint the result. Any change brings it back.
        session.viewer.preview.set_visible(False)
        if then is not None:
            then()

    session.start_job(lambda: layer_contents(source.segmenter.run(recipe), output), add)


def show_table(session: Session) -> None:
    """Show the table of the objects, creating their layer unless it is the selected one."""
    if session.viewer.has_selected_objects_of(session.recipe):
        session.desktop.open_table()
    else:
        create(session, "labels", then=session.desktop.open_table)


def export_objects(session: Session) -> None:
    """Save a row for each object."""
    _export(session, "objects", lambda structure: structure.table)


def export_summary(session: Session) -> None:
    """Save a row for each frame."""
    _export(session, "summary", summary_table)


def _export(session: Session, name: str, table_of: Callable[[Structure], "pd.DataFrame"]) -> None:
    path = session.desktop.ask_to_save(f"Export {name}", f"{name}.csv", "Tables (*.csv)")
    source = session.fresh_source()
    if path is None or source is None:
        return
    recipe = session.recipe

    def write() -> str:
        table = table_of(source.segmenter.run(recipe))
        write_csv(path, list(table.columns), records(table))
        return f"Saved {path.name}"

    session.start_job(write, session.desktop.tell)


# The recipe, elsewhere


def save_recipe(session: Session) -> None:
    """Ask where, and write the recipe."""
    path = session.desktop.ask_to_save("Save recipe", "recipe.yaml", RECIPE_FILES)
    if path is not None:
        with session.attempt():
            session.recipe.save(path)


def load_recipe(session: Session) -> None:
    """Ask for a recipe, and take it up."""
    path = session.desktop.ask_to_open("Load recipe", RECIPE_FILES)
    if path is None:
        return

    def take_up(draft: Draft) -> Draft:
        recipe = Recipe.load(path)
        if session.source is not None and session.source.file_channel is not None:
            recipe = session.source.file_channel.named_in(recipe)
        session.suggestions = ()
        return draft.with_recipe(recipe)

    session.edit(take_up)


def copy_script(session: Session) -> None:
    """Copy the Python that makes the same labels, without the settings that the dock hides."""
    source = session.fresh_source()
    if source is not None:
        _copy(session, session.viewer.script_for(source, without_left_overs(session.recipe)))


def copy_methods_text(session: Session) -> None:
    """Copy a paragraph for a paper."""
    _copy(session, methods_text(session.recipe))


def _copy(session: Session, text: str) -> None:
    session.desktop.copy(text)
    session.desktop.tell("Copied to the clipboard")
