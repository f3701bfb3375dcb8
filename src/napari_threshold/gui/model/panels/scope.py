"""The fields about the image as a whole, which head the first folded section."""

from functools import partial

from ....core.units import PIXELS, micrometres
from ..assay_draft import Basis
from ..controls import Choice, Entry, Row, options
from ..numbers import format_value, parse_value
from ..session import Session
from .image import named
from .layer_notices import shapes_row

_SCOPES_IN_BRIEF = {"plane": "per plane", "all": "one for the series"}


def scope_rows(session: Session) -> list[Row]:
    """Return the unit of sizes, what shares a threshold, and the regions."""
    fields = _unit, _white, _bins, _scope, _regions
    return [(field(session),) for field in fields] + [shapes_row(session)]


def scope_summary(session: Session) -> list[str]:
    """Return a few words for each of these fields that is set."""
    words = []
    if session.regions is not None:
        words.append(f"inside {session.regions.name}")
    if session.tab.basis is Basis.THRESHOLD and session.recipe.scope in _SCOPES_IN_BRIEF:
        words.append(_SCOPES_IN_BRIEF[session.recipe.scope])
    if session.recipe.white is not None:
        words.append(f"white {format_value(session.recipe.white)}")
    if session.recipe.bins is not None:
        words.append(f"{session.recipe.bins} bins")
    return words


def _unit(session: Session) -> Choice:
    source = session.source

    def choose(unit: str) -> None:
        if source is not None:
            session.edit(lambda draft: draft.with_unit(unit, source.whole_image))

    units = [PIXELS, session.recipe.unit]
    if source is not None and micrometres(1, source.whole_image.unit) is not None:
        units.append(source.whole_image.unit)
    texts = [(unit, unit) for unit in dict.fromkeys(units)]
    return Choice(
        key="unit",
        title="Sizes in",
        tip="The unit of the sizes in these sections.",
        shown=len(texts) > 1,
        enabled=source is not None,
        options=options(texts, session.recipe.unit, choose),
    )


def _white(session: Session) -> Entry:
    is_rgb = session.source is not None and session.source.whole_image.rgb
    return Entry(
        key="white",
        title="White level",
        tip="The value of an unstained pixel, from which stains are measured.",
        shown=is_rgb or session.recipe.white is not None,
        text=format_value(session.recipe.white),
        when_empty="auto",
        enter=partial(_type_field, session, "white"),
    )


def _bins(session: Session) -> Entry:
    return Entry(
        key="bins",
        title="Bins",
        tip="Count in this many equal bins. Leave it empty for the image's own depth.",
        shown=session.recipe.bins is not None,  # only a loaded recipe has a use for them
        text=format_value(session.recipe.bins),
        enter=partial(_type_field, session, "bins"),
    )


def _type_field(session: Session, name: str, text: str) -> None:
    session.edit(lambda draft: draft.with_fields(**{name: parse_value(text)}))


def _scope(session: Session) -> Choice:
    def choose(scope: str) -> None:
        session.edit(lambda draft: draft.with_fields(scope=scope))

    source = session.source
    has_time = source is not None and source.whole_image.frame_count > 1
    has_depth = source is not None and source.whole_image.ndim == 3
    chosen: str = session.recipe.scope
    scopes = [("image", "frame")]
    if has_time:
        scopes = [("time point", "frame")]
    if has_depth or chosen == "plane":
        scopes.append(("plane", "plane"))
    if has_time or chosen == "all":
        scopes.append(("whole series", "all"))
    return Choice(
        key="scope",
        title="Threshold per",
        tip="What shares one threshold.",
        shown=len(scopes) > 1 and session.tab.basis is Basis.THRESHOLD,
        options=options(scopes, chosen, choose),
    )


def _regions(session: Session) -> Choice:
    layers = [("the whole image", None), *named(session.viewer.region_layers())]
    return Choice(
        key="regions",
        title="Only inside",
        tip="A Shapes or Labels layer.",
        shown=not session.is_assay,
        options=options(layers, session.regions, session.choose_regions),
    )
