"""Undo, redo and reset, and what has carried over from another image."""

from functools import partial

from ....methods.declaration import METHODS
from ....recipe.wording import methods_text
from ..assay_draft import Basis, Tab
from ..controls import Button, Notice, Row, shortened
from ..editor import Draft
from ..history import Change
from ..jobs import finding
from ..made_on import MadeOn
from ..resetting import reset, resets_one_structure
from ..results.result_set import ResultSet
from ..session import Session
from ..source import Source
from ..taking_up import is_of_the_image, sets_to_go_on_from

_LONGEST_NAME = 14  # letters of a layer's name that fit in a notice's line


def history_row(session: Session) -> Row:
    """Return the buttons that take settings back."""
    undo = Button(
        key="undo",
        title="Undo",
        tip=_tip("Undo", session.history.to_undo),
        enabled=bool(session.history.to_undo),
        press=session.undo,
    )
    redo = Button(
        key="redo",
        title="Redo",
        tip=_tip("Redo", session.history.to_redo),
        enabled=bool(session.history.to_redo),
        press=session.redo,
    )
    tip = "Reset every setting. The pixel size and your layers stay."
    if resets_one_structure(session):
        tip = f"Reset the settings of “{session.tab.name}”. A second press resets the whole assay."
    elif session.is_assay:
        tip = "Reset the whole assay to one plain threshold. Your layers stay."
    start_over = Button(
        key="reset", title="Reset", tip=f"{tip} It can be undone.", press=partial(reset, session)
    )
    return undo, redo, start_over


def _tip(verb: str, changes: list[Change]) -> str:
    if not changes:
        return f"There is no change of a setting to {verb.lower()}."
    return f"{verb} {changes[-1].title}."


def carry_over_notices(session: Session) -> tuple[Notice, ...]:
    """Return a line for what was made for another image, and for what has been left behind."""
    notices = [_unfinished(session)]
    if session.source is not None:
        notices.append(_corrections_left_behind(session, session.source))
        notices.append(_kept_thresholds(session, session.source))
        notices.append(_autos_for_another(session, session.source))
    return tuple(notice for notice in notices if notice is not None)


def _unfinished(session: Session) -> Notice | None:
    if not session.jobs.unfinished:
        return None
    line = "Something you asked for was not done."
    return Notice(key="unfinished", line=line, detail=session.jobs.unfinished)


def _here(session: Session, source: Source, tab: Tab) -> MadeOn:
    return MadeOn.of(source, tab.draft.recipe.channel, in_assay=session.is_assay)


def _thresholded_tabs(session: Session) -> list[Tab]:
    """Return the structures that have a threshold, the open one first."""
    others = [tab for tab in session.structures.tabs if tab is not session.tab]
    return [tab for tab in (session.tab, *others) if tab.basis is Basis.THRESHOLD]


def _autos_for_another(session: Session, source: Source) -> Notice | None:
    carried = []
    for tab in _thresholded_tabs(session):
        here = _here(session, source, tab)
        if tab.autos_image is not None and tab.autos_image.layer != here.layer:
            carried.append((tab, tab.autos_image.title))
    if not carried:
        return None
    tab, name = carried[0]
    detail = (
        f"Auto chose settings for “{name}”, and they are used here as they stand. That suits "
        "images that were taken alike and are to be compared. If this one differs, run Auto again."
        f"\n\n{methods_text(tab.draft.recipe)}"
    )
    remedy = Button(
        key="remedy.auto_again",
        title="Auto again",
        tip="Choose the settings anew, from this image.",
        press=partial(finding.auto_for, session, [tab for tab, _ in carried]),
    )
    line = f"Settings are Auto's for “{shortened(name, _LONGEST_NAME)}”."
    return Notice(key="autos_for_another", line=line, detail=detail, remedy=remedy)


def _kept_thresholds(session: Session, source: Source) -> Notice | None:
    """Return a line on the open structure, unless the thresholds of another are in doubt."""
    notices = [_kept_by(session, source, tab) for tab in _thresholded_tabs(session)]
    kept = [notice for notice in notices if notice is not None]
    return min(kept, key=lambda notice: notice.is_plain, default=None)


def _kept_by(session: Session, source: Source, tab: Tab) -> Notice | None:
    there = tab.typed_on
    here = _here(session, source, tab)
    if there is None or there.layer == here.layer or not METHODS[tab.draft.recipe.method].manual:
        return None
    subject = "the threshold"
    if session.is_assay:
        subject = f"the threshold of “{tab.name}”"
    detail = f"You set {subject} on “{there.title}”. It is kept, so that images can be compared."
    line = f"Threshold kept from “{shortened(there.title, _LONGEST_NAME)}”."
    is_plain = False
    if there.depth != here.depth:
        line = f"Threshold is for {there.depth} pixels."
        detail += (
            f" But that image is {there.depth} and this one is {here.depth}, so the same number "
            "may mean something else."
        )
    elif there.channel != here.channel:
        line = "Threshold is for another channel."
        detail += " But it was set on another channel, so the same number may mean something else."
    else:
        is_plain = True
    remedy = Button(
        key="remedy.automatic",
        title="Automatic",
        tip="Find the threshold from this image.",
        press=partial(_find_thresholds, session, tab),
    )
    return Notice(key="kept_threshold", line=line, detail=detail, remedy=remedy, is_plain=is_plain)


def _find_thresholds(session: Session, tab: Tab) -> None:
    def automatic(draft: Draft) -> Draft:
        if draft.origin is None:  # a loaded recipe may have been manual from the start
            return draft.with_classes(draft.recipe.classes)
        return draft.automatic()

    if session.open_tab(tab):
        session.edit(automatic)


def _corrections_left_behind(session: Session, source: Source) -> Notice | None:
    """Return a line if the image's latest result has corrections that no structure takes."""
    sets = [each for each in sets_to_go_on_from(session.viewer) if is_of_the_image(each, session)]
    if not sets:
        return None
    offered = [session.results.offered(source, tab) for tab in session.structures.tabs]
    for name, correction in sets[0].snapshot.corrections.items():
        if correction not in offered:
            return _left_behind(session, sets[0], name)
    return None


def _left_behind(session: Session, result_set: ResultSet, name: str) -> Notice:
    remedy = Button(
        key="remedy.take_up",
        title="Go back",
        tip="Take up the settings that made the corrected layer. It can be undone.",
        press=partial(session.take_up, result_set),
    )
    detail = (
        f"You corrected “{result_set.layers[name].layer.name}”, which was made with another "
        "channel, kind or structure. That layer stays as it is, but the preview, new layers and "
        "exports from this dock do not include its corrections."
    )
    line = "Earlier corrections are left out."
    return Notice(key="corrections_left_behind", line=line, detail=detail, remedy=remedy)
