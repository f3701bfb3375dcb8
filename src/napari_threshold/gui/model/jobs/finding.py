"""Find a recipe: Auto, Learn and Compare."""

from dataclasses import replace
from functools import partial

from ....auto.assay import Specimen, auto_recipe_of
from ....auto.examples import examples_in
from ....auto.request import Request
from ....auto.suggest import suggest_for, suggestions_for
from ....auto.tune import tune_on
from ....core.notes import ThresholdError
from ....recipe.asked import checked_asked
from ....recipe.assay.assay import order_of_work, with_definition
from ....recipe.edits import with_settings
from ....recipe.plan import plan_of
from ....recipe.recipe import Recipe
from ....steps.kinds import RegionRule
from ..assay_draft import Tab
from ..editor import values_of
from ..session import Session
from ..snapshot import Snapshot
from ..suggestions import Suggestion, pictured
from .queue import Task


def auto(session: Session) -> None:
    """Choose every setting of the open structure from the image, keeping to what the user chose."""
    session.derive("Auto", partial(_auto_task, session))


def auto_for(session: Session, tabs: list[Tab]) -> None:
    """Run Auto on several structures, each after those that it depends on."""
    names = session.structures.names
    if session.is_assay:
        names = list(order_of_work(session.structures.assay))
    for tab in sorted(tabs, key=lambda tab: names.index(tab.name)):
        session.derive("Auto", partial(_auto_task, session), tab)


def _auto_task(session: Session, snapshot: Snapshot) -> Task[list[Recipe]]:
    recipe = snapshot.recipe
    request = Request.keeping_to(_what_the_user_chose(snapshot.tab))
    if snapshot.tab.draft.foreground_corrected:
        request = replace(request, foreground=recipe.foreground)

    def suggest() -> list[Recipe]:
        if snapshot.is_assay:
            found = [_auto_in_assay(snapshot, request)]
        else:
            found = suggestions_for([snapshot.segmenter().image], request)
        return [_in_same_places(each, recipe) for each in found]

    def apply_first(recipes: list[Recipe]) -> None:
        _return_to(session, snapshot)
        session.suggestions = ()
        session.take_from_auto(recipes[0])
        if len(recipes) > 1:
            work = partial(pictured, snapshot.segmenter().image, recipes)
            session.start_job(work, partial(offer, session.tab.autos_recipe))

    def offer(taken: Recipe | None, suggestions: tuple[Suggestion, ...]) -> None:
        if not session.is_assay and taken is not None and session.tab.autos_recipe is taken:
            session.suggestions = suggestions
            session.notify()

    return Task(suggest, apply_first)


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
    return auto_recipe_of(tab.name, assay, [Specimen(snapshot.analyzer, snapshot.labels)])


def _return_to(session: Session, snapshot: Snapshot) -> None:
    """Open the structure that a job was for, or refuse if it is gone."""
    if session.is_assay != snapshot.is_assay or not session.open_tab(snapshot.tab):
        raise ThresholdError("The structures changed in the meantime. Press the button again.")


def learn(session: Session) -> None:
    """Find the settings that best match the truth."""
    session.derive("Learn", partial(_learning_task, session))


def _learning_task(session: Session, snapshot: Snapshot) -> Task[Recipe] | None:
    if session.truth is None:
        return None
    truth = session.viewer.truth_in(session.truth, snapshot.source)
    given = _what_the_user_chose(snapshot.tab)

    def tune() -> Recipe:
        examples = list(examples_in(snapshot.segmenter().image, truth.labels, truth.known))
        return _in_same_places(tune_on(examples, given=given), snapshot.recipe)

    def adopt(found: Recipe) -> None:
        _return_to(session, snapshot)
        session.take_recipe(found, "Learn")

    return Task(tune, adopt)


def _what_the_user_chose(tab: Tab) -> Recipe:
    recipe = tab.draft.recipe
    given = Recipe(kind=tab.wanted_kind, stains=recipe.stains, white=recipe.white)
    if tab.draft.channel_picked:
        return given.replace(channel=recipe.channel)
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
            session.choose_truth(session.viewer.paint_strokes(source, session.truth, label))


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
        box = session.viewer.visible_box(source)
        field = session.viewer.preview.field_of_view(source, box)
        session.comparison.start(snapshot, box, truth, field)
