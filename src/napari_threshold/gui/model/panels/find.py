"""Find [kind] Auto, what Auto took, and the pictures of what else it could have taken."""

from dataclasses import dataclass
from functools import partial

from ....recipe.kind import KIND_EXAMPLES, KIND_TITLES, KINDS, Kind
from ..assay_draft import Basis
from ..controls import Button, Choice, PictureButton, Row, options
from ..jobs import finding
from ..kinds import KIND_OPTIONS, KINDS_TIP
from ..session import Session


@dataclass(frozen=True, kw_only=True)
class Find:
    """The controls, a line on the recipe's kind, and a picture for each plausible kind.

    The pictures lie over the histogram until the user is `done` with them.
    """

    controls: Row
    outcome: str
    pictures: Row
    done: Row


def find(session: Session) -> Find:
    """Return the part of the dock that is about Auto."""
    has_image = session.source is not None
    is_thresholded = session.tab.basis is Basis.THRESHOLD
    kind = Choice(
        key="find",
        title="Find",
        tip=KINDS_TIP,
        shown=is_thresholded,
        enabled=has_image,
        options=options(KIND_OPTIONS, session.tab.wanted_kind, session.choose_kind),
    )
    auto = Button(
        key="auto",
        title="Auto",
        tip="Choose every setting from the image alone.",
        shown=is_thresholded,
        enabled=has_image,
        prominent=True,
        press=partial(finding.auto, session),
    )
    done = Button(
        key="suggestions_done",
        title="Done",
        tip="Keep the marked one, and show its histogram.",
        shown=bool(session.suggestions),
        press=partial(_put_pictures_away, session),
    )
    return Find(
        controls=(kind, auto), outcome=_outcome(session), pictures=_pictures(session), done=(done,)
    )


def _put_pictures_away(session: Session) -> None:
    session.suggestions = ()
    session.notify()


def _outcome(session: Session) -> str:
    if session.tab.basis is not Basis.THRESHOLD:
        return ""
    kind = session.recipe.kind
    wanted = session.tab.wanted_kind
    if wanted is not None and wanted != kind:
        return f"Press Auto to find {KIND_TITLES[wanted]}."
    if kind is None:
        return ""
    if session.suggestions:
        return f"Set to find {KIND_TITLES[kind]}."
    if session.recipe == session.tab.autos_recipe:
        return f"Auto set this up to find {KIND_TITLES[kind]}."
    return f"Set to find {KIND_TITLES[kind]}."


def _pictures(session: Session) -> Row:
    buttons = []
    for index, suggestion in enumerate(session.suggestions):
        kind = suggestion.recipe.kind
        assert kind is not None
        button = PictureButton(
            key=f"suggestion.{index}",
            title=KIND_TITLES[kind],
            tip=KIND_EXAMPLES[kind],
            picture=suggestion.picture,
            chosen=kind == session.recipe.kind,
            press=partial(session.take_from_auto, suggestion.recipe),
        )
        buttons.append(button)
    return tuple(buttons)


def checked_as(session: Session) -> Choice:
    """Return the recipe's own kind, which the checks on its result follow."""

    def choose(kind: Kind | None) -> None:
        session.edit(lambda draft: draft.with_fields(kind=kind))

    kinds: list[tuple[str, Kind | None]] = [("no check", None)]
    kinds += [(KIND_TITLES[kind], kind) for kind in KINDS]
    return Choice(
        key="kind",
        title="Check as",
        tip="Give a range for the count, mark doubtful objects, and note shapes that do not suit "
        "this kind. It changes no object.",
        shown=session.tab.basis is Basis.THRESHOLD,
        options=options(kinds, session.recipe.kind, choose),
    )
