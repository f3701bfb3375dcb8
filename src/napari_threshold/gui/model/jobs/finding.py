"""Find a recipe: Auto, Learn and Compare."""

from dataclasses import replace

from ....auto.assay import Specimen, auto_recipe_of
from ....auto.examples import examples_in
from ....auto.request import Request
from ....auto.suggest import suggest_for, suggestions_for
from ....auto.tune import tune_on
from ....recipe.asked import checked_asked
from ....recipe.assay.assay import with_definition
from ....recipe.edits import with_settings
from ....recipe.plan import plan_of
from ....recipe.recipe import Recipe
from ....steps.kinds import RegionRule
from ..editor import values_of
from ..session import Session
from ..snapshot import Snapshot
from ..suggestions import Suggestion, pictured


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
    return auto_recipe_of(tab.name, assay, [Specimen(snapshot.analyzer, snapshot.labels)])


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
