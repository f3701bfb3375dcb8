"""The result in words: its figures, its notes with their remedies, and any problem."""

import math
from dataclasses import dataclass
from functools import partial

from ....core.notes import Note
from ....engine.review.firmness import CountRange
from ....image.image import ASSUMED_AXES
from ....steps.catalogue import SETTINGS
from ....steps.settings import Setting
from ..controls import Button
from ..frames import Figures, PreviewFrame
from ..session import Session
from .steps import change_setting


@dataclass(frozen=True, kw_only=True)
class _Remedy:
    """A switch that is worth turning on when there is a note with one of these `codes`."""

    switch: Setting
    codes: frozenset[str]
    title: str
    tip: str


_REMEDIES = (
    _Remedy(
        switch=SETTINGS["ignore_saturated"],
        codes=frozenset({"outliers", "saturated", "sliver"}),
        title="Ignore saturated pixels",
        tip="Leave these pixels out.",
    ),
    _Remedy(
        switch=SETTINGS["ignore_zeros"],
        codes=frozenset({"padding", "sliver"}),
        title="Ignore zeros",
        tip="Leave these pixels out.",
    ),
)


@dataclass(frozen=True, kw_only=True)
class Readout:
    """What the recipe gives."""

    figures: str
    problem: str
    notes: tuple[Note, ...]
    remedies: tuple[Button, ...]


def readout(session: Session) -> Readout:
    """Return what is known of the result so far."""
    figures = ""
    notes: tuple[Note, ...] = ()
    if session.preview_frame is not None:
        figures = " · ".join([_threshold(session.preview_frame), *_outcome(session.preview_frame)])
        notes = session.preview_frame.notes
    problems = dict.fromkeys(problem for problem in (session.complaint, session.failure) if problem)
    remedies = [_offer(session, remedy, notes) for remedy in _REMEDIES]
    return Readout(
        figures=figures,
        problem="\n".join(problems),
        notes=notes,
        remedies=(*remedies, _confirm_axes(session, notes)),
    )


def _confirm_axes(session: Session, notes: tuple[Note, ...]) -> Button:
    """Offer to confirm a guess, since choosing it again from the list changes nothing."""

    def confirm() -> None:
        if session.source is not None:
            session.choose_axes(session.source.axes)

    return Button(
        key="remedy.axes",
        title="Yes, it is depth",
        tip="Confirm what the sliders are.",
        shown=any(note.code == ASSUMED_AXES.code for note in notes),
        press=confirm,
    )


def _offer(session: Session, remedy: _Remedy, notes: tuple[Note, ...]) -> Button:
    switch = remedy.switch
    is_due = any(note.code in remedy.codes for note in notes)
    is_on = getattr(getattr(session.recipe, switch.section), switch.name)
    return Button(
        key=f"remedy.{switch.name}",
        title=remedy.title,
        tip=remedy.tip,
        shown=is_due and not is_on,
        press=partial(change_setting, session, switch, True),
    )


def _threshold(frame: PreviewFrame) -> str:
    if frame.view.decision.surface is not None:
        return "local threshold"
    thresholds = frame.thresholds
    if not thresholds:
        return "no threshold"

    plan = frame.view.structure.plan
    if not plan.keeps_outermost:
        text = " | ".join(f"{threshold:.7g}" for threshold in thresholds)
    elif plan.method.dark:
        text = f"≤ {thresholds[0]:.7g}"
    else:
        text = f"> {thresholds[-1]:.7g}"
    region = frame.view.group.region
    if region is not None:
        text += f" in region {region}"
    return text


def _outcome(frame: PreviewFrame) -> list[str]:
    if frame.provisional:
        return ["provisional, from the visible part"]
    if frame.windowed:
        return ["previewed around the view's centre"]
    if frame.figures is None:
        return []
    return _in_words(frame.figures, frame.count_range)


def _in_words(figures: Figures, count_range: CountRange | None) -> list[str]:
    share = figures.coverage.share
    if math.isnan(share):
        return ["no pixel takes part"]
    objects = f"{figures.count:,} objects"
    if figures.count == 1:
        objects = "1 object"
    if count_range is not None:
        objects += f"; {_range_in_words(count_range)} under nearby settings"
    return [f"{100 * share:.1f} %", objects]


def _range_in_words(count_range: CountRange) -> str:
    if count_range.low == count_range.high:
        return "the same"
    return f"{count_range.low:,} to {count_range.high:,}"
