"""What the Results dock has to say beside its figures."""

from dataclasses import replace

from ..controls import Button, Notice
from ..snapshot import Snapshot
from .browser import Browser

_PREVIEW = "The preview has no table. Press Results in the Threshold dock."
_NO_LAYER = "Select a Labels layer, or press Results in the Threshold dock."
_MASK = "This layer is a mask: its pieces are not numbered as objects."
_CLASS_MAP = "These figures are by the thresholds alone. Painting on the layer changes none."
_SUPERSEDED = "Made with earlier settings. Press Results for the new ones."
_NO_IMAGE = "No image lies under these labels, so no intensity is measured."


def one_notice(browser: Browser) -> Notice:
    """Return the most pressing notice, which opens to all, as the dock has room for one line."""
    notices = _notices(browser)
    if not notices:
        return Notice(key="none", line="", is_plain=True)
    first = notices[0]
    line = first.line
    doubts = [notice for notice in notices if not (notice.is_plain or notice.is_problem)]
    if len(doubts) > 1 and first is doubts[0] and first.line != _SUPERSEDED:
        line = f"1 of {len(doubts)}: {line}"
    detail = "\n\n".join(notice.detail or notice.line for notice in notices)
    return replace(first, line=line, detail=detail, remedy=_remedy(browser))


def _notices(browser: Browser) -> list[Notice]:
    subject = browser.subject
    problems = browser.complaint, browser.jobs.unfinished, subject.problem, subject.lost_gates
    distinct = dict.fromkeys(problem for problem in problems if problem)
    notices = [Notice(key="problem", line=problem, is_problem=True) for problem in distinct]
    if subject.result_set is not None and subject.result_set.is_superseded:
        notices.append(Notice(key="superseded", line=_SUPERSEDED))
    if browser.message:
        notices.append(_plain(browser.message))
    if browser.layers.is_preview_selected():
        notices.append(_plain(_PREVIEW))
    elif subject.layer is None:
        notices.append(_plain(_NO_LAYER))
    if subject.is_mask:
        notices.append(_plain(_MASK))
    if subject.class_source is not None:
        notices.append(_plain(_CLASS_MAP))
    if browser.sheet is not None:
        for note in browser.sheet.notes:
            detail = f"{note.message} {note.remedy}"
            notices.append(Notice(key=f"note.{note.code}", line=note.message, detail=detail))
        notices.append(_plain(_on_intensities(browser.sheet.outcome.snapshot)))
    return notices


def _plain(line: str) -> Notice:
    return Notice(key="plain", line=line, is_plain=True)


def _remedy(browser: Browser) -> Button | None:
    if browser.subject.is_mask:
        return Button(
            key="remedy.number",
            title="Number its objects",
            tip="Add a layer in which each connected piece is an object.",
            press=browser.number_objects,
        )
    if browser.subject.is_foreign:
        return Button(
            key="remedy.measure",
            title="Measure again",
            tip="Measure these labels in the images that lie under them now.",
            press=browser.subject.measure_again,
        )
    return None


def _on_intensities(snapshot: Snapshot) -> str:
    if not snapshot.has_intensities:
        return _NO_IMAGE
    names = ", ".join(f"“{layer.name}”" for layer, _ in snapshot.source.named_layers)
    return f"Intensities are from {names}."
