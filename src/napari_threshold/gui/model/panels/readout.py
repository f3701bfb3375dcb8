"""The result in words: its figures, its notes with their remedies, and any problem."""

import math
from dataclasses import dataclass
from functools import partial

from ....core.notes import Note
from ....engine.review.firmness import CountRange
from ....image.image import ASSUMED_AXES
from ....steps.catalogue import SETTINGS
from ....steps.settings import Setting
from ..assay_draft import Basis
from ..controls import Button
from ..frames import Figures, GateReport, PreviewFrame
from ..session import Session
from .steps import change_setting


@dataclass(frozen=True, kw_only=True)
class _Remedy:
    """A switch that is worth turning on when there is a note with one of these `codes`."""

    switch: Setting
    codes: frozenset[str]
    title: str
    tip: str


_AREAS = ("area", "label_free")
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
    """What the recipe gives, and a line for each of an assay's `gates`."""

    figures: str
    gates: str
    problem: str
    notes: tuple[Note, ...]
    remedies: tuple[Button, ...]


def readout(session: Session) -> Readout:
    """Return what is known of the result so far."""
    figures = ""
    notes: tuple[Note, ...] = ()
    if session.previewer.frame is not None:
        parts = _outcome(session, session.previewer.frame)
        if session.tab.basis is Basis.THRESHOLD:
            parts.insert(0, _threshold(session.previewer.frame))
        figures = " · ".join(parts)
        notes = session.previewer.frame.notes
    gates = _gates(session)
    problems = session.complaint, session.previewer.failure, gates.problem
    remedies = [_offer(session, remedy, notes) for remedy in _REMEDIES]
    return Readout(
        figures=figures,
        gates="\n".join(gates.lines),
        problem="\n".join(dict.fromkeys(problem for problem in problems if problem)),
        notes=notes + gates.notes,
        remedies=(*remedies, _confirm_axes(session, notes)),
    )


def _gates(session: Session) -> GateReport:
    """Return the gates' figures, or until they are known what each gate is on."""
    frame = session.previewer.frame
    if frame is not None and frame.gates is not None:
        return frame.gates
    lines = [
        f"{name}: a gate on {gate.measure} of the {gate.structure}"
        for name, gate in session.structures.gates.items()
    ]
    return GateReport(lines=tuple(lines))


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


def _outcome(session: Session, frame: PreviewFrame) -> list[str]:
    if frame.provisional:
        return ["provisional, from the visible part"]
    if frame.windowed:
        return ["previewed around the view's centre"]
    if frame.figures is None:
        return []
    figures = frame.figures
    if math.isnan(figures.coverage.share):
        return ["no pixel takes part"]

    share = f"{100 * figures.coverage.share:.1f} %"
    objects = f"{figures.count:,} objects"
    if figures.count == 1:
        objects = "1 object"
    if session.is_assay:
        if _is_an_area(session, session.tab.name):
            return [f"{session.tab.name} covers {share} of the {session.tab.inside or 'image'}"]
        share += f" of the {session.tab.inside or 'image'}"
        objects = _count_in_assay(session, figures)
    if frame.count_range is not None:
        objects += f"; {_range_in_words(frame.count_range)} under nearby settings"
    return [share, objects]


def _count_in_assay(session: Session, figures: Figures) -> str:
    tab = session.tab
    words = f"{figures.count:,} {tab.name}"
    if tab.around is not None:
        words += f" around {tab.around}"
    if tab.inside is not None and not _is_an_area(session, tab.inside):
        words += f" in {figures.parent_count:,} {tab.inside}"
    return words


def _is_an_area(session: Session, name: str) -> bool:
    """Tell whether a structure is meant to cover, so that the number of its pieces says nothing."""
    (tab,) = (tab for tab in session.structures.tabs if tab.name == name)
    return tab.basis is Basis.THRESHOLD and tab.draft.recipe.kind in _AREAS


def _range_in_words(count_range: CountRange) -> str:
    if count_range.low == count_range.high:
        return "the same"
    return f"{count_range.low:,} to {count_range.high:,}"
