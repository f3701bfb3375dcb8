"""With three classes or more, a row for each: its figures, and whether it is foreground."""

from functools import partial

from ....engine.class_figures import ClassRow
from ....recipe.plan import plan_of
from ....steps.catalogue import SETTINGS
from ..assay_draft import Basis
from ..controls import ClassSwitch, Row
from ..numbers import extent_in_words, percent, rounded
from ..outputs import shows_classes
from ..session import Session
from .steps import change_setting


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
        tip = "Tick the classes that are the foreground. Areas are those before any clean-up."
        if figures and figures[number].pixels == 0:
            title += ": empty"
        elif figures:
            row = figures[number]
            extent = extent_in_words(row.pixels, session.source.whole_image)
            title += f": {extent}, {percent(row.share)}"
            tip = f"Its mean intensity is {rounded(row.mean_intensity)}. {tip}"
        code = int(number in foreground)
        if shows_classes(recipe):
            code = number
        switch = ClassSwitch(
            key=f"class.{number}",
            title=title,
            tip=tip,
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
