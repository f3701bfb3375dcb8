"""What the Results dock has to say beside its figures."""

from dataclasses import dataclass
from enum import Enum, auto

from ..controls import Button
from ..snapshot import Snapshot
from .browser import Browser

_PREVIEW = "The preview has no table. Press Results in the Threshold dock."
_NO_LAYER = "Select a Labels layer, or press Results in the Threshold dock."
_MASK = "This layer is a mask: its pieces are not numbered as objects."
_CLASS_MAP = "These figures are by the thresholds alone. Painting on the layer changes none."
_NO_IMAGE = "No image lies under these labels, so no intensity is measured."


class Weight(Enum):
    """How much a remark matters. They are listed in this order."""

    PROBLEM = auto()
    NEWS = auto()
    DOUBT = auto()
    FACT = auto()


@dataclass(frozen=True)
class Remark:
    """A line, and what more there is to say."""

    weight: Weight
    line: str
    detail: str = ""


def remarks_of(browser: Browser) -> list[Remark]:
    """Return all that there is to say, the most pressing first."""
    subject = browser.subject
    problems = browser.complaint, *browser.failures, subject.problem, subject.lost_gates
    remarks = [Remark(Weight.PROBLEM, problem) for problem in problems if problem]
    if browser.message:
        remarks.append(Remark(Weight.NEWS, browser.message))
    if browser.layers.is_preview_selected():
        remarks.append(Remark(Weight.NEWS, _PREVIEW))
    elif subject.layer is None:
        remarks.append(Remark(Weight.NEWS, _NO_LAYER))
    if subject.is_mask:
        remarks.append(Remark(Weight.NEWS, _MASK))
    if subject.class_source is not None:
        remarks.append(Remark(Weight.FACT, _CLASS_MAP))

    sheet = browser.sheet
    if sheet is not None:
        for note in sheet.notes:
            remarks.append(Remark(Weight.DOUBT, note.message, note.remedy))
        weight = Weight.FACT
        if subject.is_foreign:  # the user has not chosen the images
            weight = Weight.NEWS
        remarks.append(Remark(weight, _on_intensities(sheet.outcome.snapshot)))
    return sorted(remarks, key=lambda remark: remark.weight.value)


def remedy_of(browser: Browser) -> Button:
    """Return the button that goes with the remarks on another tool's layer, or on a mask."""
    if browser.subject.is_mask:
        return Button(
            key="remedy",
            title="Number its objects",
            tip="Add a layer in which each connected piece is an object.",
            press=browser.number_objects,
        )
    return Button(
        key="remedy",
        title="Measure again",
        tip="Measure these labels in the images that lie under them now.",
        shown=browser.subject.is_foreign,
        press=browser.subject.measure_again,
    )


def _on_intensities(snapshot: Snapshot) -> str:
    if not snapshot.has_intensities:
        return _NO_IMAGE
    names = ", ".join(f"“{layer.name}”" for layer, _ in snapshot.source.named_layers)
    return f"Intensities are from {names}."
