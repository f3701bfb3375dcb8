"""The result in sentences, and the lines below it: problems, notes and what else is to be said."""

import math
from dataclasses import dataclass

from ....core.notes import Note
from ....engine.review.firmness import CountRange
from ....recipe.kind import Kind
from ..assay_draft import Basis
from ..controls import Notice
from ..frames import Figures, GateReport, PreviewFrame
from ..nouns import counted, plural_for
from ..numbers import extent_in_words, percent
from ..review import column_in_words
from ..session import Session
from .corrections import correction_notices
from .history import carry_over_notices
from .layer_notices import layer_notices
from .misfit import misfit_notices
from .notes import gate_notices, note_notices

_STARTING = "Computing the preview… The first time takes a little longer."
_AREAS: dict[Kind | None, str] = {"area": "The stain covers", "label_free": "Cells cover"}


@dataclass(frozen=True, kw_only=True)
class Readout:
    """What the recipe gives, and a line for each of an assay's `gates`.

    The `notices` show the `problem` and the `notes`, among others.
    """

    figures: str
    gates: str
    problem: str
    notes: tuple[Note, ...]
    notices: tuple[Notice, ...]


def readout(session: Session) -> Readout:
    """Return what is known of the result so far."""
    frame = session.previewer.frame
    figures = ""
    notes: tuple[Note, ...] = ()
    if frame is not None:
        figures = " ".join(_sentences(session, frame))
        notes = frame.notes
    elif session.previewer.is_starting:
        figures = _STARTING
    gates = _gates(session)
    causes = session.complaint, session.previewer.failure, gates.problem
    problems = list(dict.fromkeys(cause for cause in causes if cause))

    others = correction_notices(session)
    notices = misfit_notices(session)
    if not notices:
        others = *others, *layer_notices(session), *carry_over_notices(session)
        notices = [_problem_notice(session, problem) for problem in problems]
    elif session.complaint not in ("", session.previewer.failure):  # the misfit explains the rest
        notices.insert(1, _problem_notice(session, session.complaint))
    notices += _border_notices(session)
    notices += [notice for notice in others if not notice.is_plain]
    notices += [notice for notice in others if notice.is_plain]
    notices += note_notices(session, notes)
    notices += gate_notices(gates.notes)
    return Readout(
        figures=figures,
        gates="\n".join(gates.lines),
        problem="\n".join(problems),
        notes=notes + gates.notes,
        notices=tuple(notices),
    )


def _problem_notice(session: Session, problem: str) -> Notice:
    only_lacks_an_image = session.layer is None and problem == session.previewer.failure
    return Notice(key="problem", line=problem, is_problem=True, is_plain=only_lacks_an_image)


def _border_notices(session: Session) -> list[Notice]:
    """Return a line for the open structure, its parent or its seeds, if they lose objects there."""
    frame = session.previewer.frame
    if frame is None or frame.figures is None:
        return []
    notices = []
    for name, count in frame.figures.at_border:
        if count == 0:
            continue
        subject = counted(count, name)
        setting = ""
        if name == session.tab.name:
            subject = f"{count:,}"
            setting = "objects.drop_border"
        verb = "are"
        if count == 1:
            verb = "is"
        notice = Notice(
            key=f"at_border.{name}",
            line=f"{subject} at the border {verb} left out.",
            detail="The image's border cuts them, so their sizes and what they hold would be too "
            f"small. To keep them, untick “Drop objects on the border” for the {name}.",
            setting=setting,
            is_plain=True,
        )
        notices.append(notice)
    return notices


def _gates(session: Session) -> GateReport:
    """Return the gates' figures, or until they are known what each gate is on."""
    frame = session.previewer.frame
    if frame is not None and frame.gates is not None:
        return frame.gates
    if session.source is None or session.previewer.failure:
        return GateReport()
    structures = session.structures
    lines = []
    for name, gate in structures.gates.items():
        noun = plural_for(gate.structure, structures.opened(gate.structure).tab.draft.recipe.kind)
        column = column_in_words(gate.measure, session.source.whole_image.unit, structures.names)
        lines.append(f"The {noun} are {name} by their {column}.")
    return GateReport(lines=tuple(lines))


def _sentences(session: Session, frame: PreviewFrame) -> list[str]:
    if frame.provisional:
        return ["The threshold is provisional: it is from the part in view."]
    if frame.windowed:
        return ["The preview is of the part in view. Create labels to count the whole image."]
    if frame.figures is None:
        return ["Counting…"]
    if math.isnan(frame.figures.coverage.share):
        return ["No pixel takes part."]

    sentences = [_main_sentence(session, frame.figures)]
    if frame.count_range is not None and not _is_an_area(session, session.tab.name):
        sentences.append(_range_in_words(frame.count_range))
    region = frame.view.group.region
    if region is not None and frame.thresholds:
        sentences.append(f"The threshold shown is that of region {region}.")
    return sentences


def _main_sentence(session: Session, figures: Figures) -> str:
    tab = session.tab
    share = percent(figures.coverage.share)
    whole = _whole(session)
    if _is_an_area(session, tab.name):
        subject = _AREAS[session.recipe.kind]
        if session.is_assay:
            subject = f"“{tab.name}” covers"
        assert session.source is not None
        extent = extent_in_words(figures.coverage.selected, session.source.whole_image)
        return f"{subject} {share} of {whole}: {extent}."

    objects = counted(figures.count, plural_for(tab.name, session.recipe.kind))
    if tab.basis is Basis.THRESHOLD and session.recipe.classes > 2:
        objects += " in the ticked classes"
    if tab.around is not None:
        objects += f" around {tab.around}"
    if tab.inside is not None and not _is_an_area(session, tab.inside):
        objects += f" in {counted(figures.parent_count or 0, tab.inside)}"
        whole = "their area"
        if figures.parent_count == 1 or _is_a_stack(session):
            whole = f"the {tab.inside}"
    return f"{objects}, covering {share} of {whole}."


def _whole(session: Session) -> str:
    """Return what the share is a share of."""
    if session.tab.inside is not None:
        return f"the {session.tab.inside}"
    if session.regions is not None:
        return "the regions"
    if session.tab.basis is Basis.THRESHOLD and session.recipe.region.ignore_zeros:
        return "the pixels that are not zero"
    if session.source is not None and session.source.whole_image.frame_count > 1:
        return "this time point"
    if _is_a_stack(session):
        return "the stack"
    return "the image"


def _is_a_stack(session: Session) -> bool:
    return session.source is not None and session.source.whole_image.ndim == 3


def _is_an_area(session: Session, name: str) -> bool:
    """Tell whether a structure is meant to cover, so that the number of its pieces says nothing."""
    (tab,) = (tab for tab in session.structures.tabs if tab.name == name)
    return tab.basis is Basis.THRESHOLD and tab.draft.recipe.kind in _AREAS


def _range_in_words(count_range: CountRange) -> str:
    if count_range.low == count_range.high:
        return "Nearby settings give the same count."
    return f"Nearby settings give {count_range.low:,} to {count_range.high:,}."
