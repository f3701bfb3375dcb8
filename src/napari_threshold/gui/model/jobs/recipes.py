"""Save, load and copy the recipe or the assay."""

from collections.abc import Callable
from dataclasses import replace

from ....auto.assay import Specimen, filled_assay
from ....core.notes import ThresholdError, unknown
from ....engine.assay.checking import check_assay
from ....recipe.assay.assay import Assay, load_recipe_or_assay, order_of_work
from ....recipe.assay.wording import assay_methods_text
from ....recipe.edits import without_left_overs
from ....recipe.recipe import Recipe
from ....recipe.wording import methods_text
from ..assay_draft import AssayDraft, Basis, Tab
from ..editor import Draft
from ..made_on import MadeOn
from ..session import Session
from ..source import Layer, Source
from ..succession import succeeding
from .queue import Job, Task

RECIPE_FILES = "Recipes and assays (*.yaml *.yml)"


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
        take_up(session, lambda _: loaded, f"loading “{path.name}”")
        return
    title = f"loading “{path.name}”"
    with session.attempt(), session.step(title):
        if session.is_assay:
            heir = succeeding(session, AssayDraft((Tab(draft=Draft().with_recipe(loaded)),))).tab
            session.rearrange(lambda _: AssayDraft((Tab(identity=heir.identity),)))
        session.take_recipe(loaded, title)


def take_up(
    session: Session, assay_for: Callable[[Source], Assay], title: str, opens_inner: bool = False
) -> None:
    """Let Auto fill in an assay, and put it in place of all that is there.

    A Labels layer stands in for a structure that it does not define, if it has that name. With
    `opens_inner`, the last structure is opened if it lies inside another, as foci do.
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
                _check_channel(source, next(iter(assay.structures.values())).recipe)
            filled = filled_assay(assay, [Specimen(source.analyzer, labels)])
            draft = AssayDraft.of(assay, filled)
            return draft.with_tabs(_placed(tab, source, layers.get(tab.name)) for tab in draft.tabs)

        def adopt(draft: AssayDraft) -> None:
            draft = succeeding(session, draft)
            session.opened_by_start = None
            if opens_inner and draft.tabs[-1].inside is not None:
                draft = draft.opened(draft.names[-1])
                session.opened_by_start = draft.tab
            session.rearrange(lambda _: draft, title)

        task = Task(fill_in, adopt)
        session.add_job(Job(title="Set up the assay", begin=lambda _: task, changes_settings=True))


def _check_channel(source: Source, recipe: Recipe) -> None:
    source.check_channel(recipe.channel)
    if not source.has_channel(recipe.channel, recipe.stains):
        raise unknown("channel", recipe.channel, map(str, source.channel_options(recipe.stains)))


def _placed(tab: Tab, source: Source, labels: Layer | None) -> Tab:
    """Give a structure the layer that stands in for it, and say where Auto set it up."""
    tab = replace(tab, labels=labels)
    if tab.asked is None:
        return tab
    return replace(tab, autos_image=MadeOn.of(source, tab.draft.recipe.channel, in_assay=True))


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
