"""With three classes or more, a row for each: its figures, and whether it is foreground."""

import math
from functools import partial

from ....core.units import PIXELS
from ....engine.class_figures import ClassRow
from ....image.canonical import CanonicalImage
from ....recipe.plan import plan_of
from ....steps.catalogue import SETTINGS
from ..assay_draft import Basis
from ..controls import ClassSwitch, Row
from ..outputs import shows_classes
from ..session import Session
from .steps import change_setting

_POWERS = {2: "²", 3: "³"}


def class_rows(session: Session) -> tuple[Row, ...]:
    """Return a tick for each class, from the darkest, in the colour that it has in the preview."""
    recipe = session.recipe
    if recipe.classes == 2 or session.source is None or session.tab.basis is not Basis.THRESHOLD:
        return ()
    foreground = plan_of(recipe).foreground_classes
    figures = _figures(session)
    rows: list[Row] = []
    for number in range(recipe.classes):
        title = f"Class {number}"
        if figures:
            title = f"{number}: {_in_words(figures[number], session.source.whole_image)}"
        code = int(number in foreground)
        if shows_classes(recipe):
            code = number
        switch = ClassSwitch(
            key=f"class.{number}",
            title=title,
            tip="The class's size, share and mean intensity, before any clean-up. "
            "Tick those that are the foreground.",
            value=number in foreground,
            code=code,
            turn=partial(_tick, session, number),
        )
        rows.append((switch,))
    return tuple(rows)


def _figures(session: Session) -> tuple[ClassRow, ...]:
    frame = session.previewer.frame
    if frame is None or frame.figures is None:
        return ()
    if len(frame.figures.classes) != session.recipe.classes:  # of the recipe before
        return ()
    return frame.figures.classes


def _in_words(row: ClassRow, image: CanonicalImage) -> str:
    if row.pixels == 0:
        return "empty"
    size = row.pixels * image.pixel_extent
    unit = image.unit
    if unit != PIXELS:
        unit += _POWERS[image.ndim]
    return (
        f"{_rounded(size)} {unit} · {100 * row.share:.1f} % · mean {_rounded(row.mean_intensity)}"
    )


def _rounded(number: float) -> str:
    if math.isfinite(number) and abs(number) >= 100:
        return f"{number:,.0f}"
    return f"{number:.3g}"


def _tick(session: Session, number: int, is_foreground: bool) -> None:
    chosen = set(plan_of(session.recipe).foreground_classes) - {number}
    if is_foreground:
        chosen.add(number)
    if not chosen:
        session.complain("One class at least is the foreground. Tick another first.")
        return
    keep = None
    usual = plan_of(session.recipe.replace(adjust={"keep": None})).foreground_classes
    if chosen != usual:
        keep = tuple(sorted(chosen))
    change_setting(session, SETTINGS["keep"], keep)
