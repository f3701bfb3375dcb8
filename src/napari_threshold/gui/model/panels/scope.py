"""The fields about the image as a whole, which head the first folded section."""

from functools import partial

from ....core.units import PIXELS, micrometres
from ..assay_draft import Basis
from ..controls import Choice, Entry, Row, options
from ..jobs.images import calibrate
from ..numbers import format_value, parse_value
from ..session import Session
from .image import named


def scope_rows(session: Session) -> list[Row]:
    """Return the calibration, what shares a threshold, and the regions."""
    fields = _pixel_size, _unit, _white, _bins, _scope, _regions
    return [(field(session),) for field in fields]


def _pixel_size(session: Session) -> Entry:
    sizes: tuple[float | None, ...] = ()
    if session.source is not None:
        image = session.source.whole_image
        spatial = sum(axis in image.axes for axis in "ZYX")
        sizes = tuple(micrometres(side, image.unit) for side in image.scale[-spatial:])
    if len(set(sizes)) == 1:
        sizes = sizes[:1]
    return Entry(
        key="pixel_size",
        title="Pixel size (µm)",
        tip="Calibrates the layer: one number, or one each for Z, Y and X.",
        enabled=session.source is not None,
        text=format_value(sizes),
        when_empty="unknown",
        enter=partial(calibrate, session),
    )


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
        tip="A Shapes or Labels layer. Shapes reach through all planes and time points.",
        shown=not session.is_assay,
        options=options(layers, session.regions, session.choose_regions),
    )
