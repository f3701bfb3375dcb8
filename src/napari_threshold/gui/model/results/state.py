"""All that the Results dock shows, as plain data."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ....core.arrays import Array
from ..chart import Chart
from ..controls import Button, Choice, Entry, Notice, Tabs, options
from .browser import Browser, View
from .counts import Counts, counts_through_time
from .exports import STRUCTURE_EXPORTS, TABLE_EXPORTS, ask_and_prepare_export
from .gate_controls import GateControls, gate_controls
from .notices import one_notice
from .saving import ask_and_prepare_save
from .sentence import sentence_on, sentence_on_classes
from .table import Table
from .unsaved import has_unsaved_corrections

_MOST_BESIDE_WORD = 99  # longer numbers take all the room between the buttons


@dataclass(frozen=True, kw_only=True, eq=False)
class ResultsState:
    """What the dock draws.

    Attributes
    ----------
    activity : str
        That work is in hand; or else how many objects are selected, and that some is unsaved.
    table : Table or None
        The objects, or the classes of a class map.
    view : View or None
        What is beside the table: `chart` with its highlighted `bar`, `counts` or `classes`.
    doubtful : str
        The caption between the buttons `previous` and `following`.
    """

    structure: Choice
    sentence: str
    activity: str
    notice: Notice
    table: Table | None
    selected: Array | None
    views: Tabs
    view: View | None
    gate: GateControls
    chart: Chart | None
    bar: int | None
    counts: Counts | None
    classes: Table | None
    previous: Button
    doubtful: str
    following: Button
    save: Button
    exports: list[Button]

    @property
    def controls(self) -> list[Button | Choice | Entry]:
        """Every control but those of the menu."""
        stepping = [self.previous, self.following]
        return [self.structure, self.views, *self.gate, *stepping, self.save]


def results_state(browser: Browser) -> ResultsState:
    """Return what there is to show now."""
    sheet = browser.sheet
    gating = browser.gating
    table = browser.subject.classes
    view: View | None = browser.view
    selected = None
    chart = None
    bar = None
    counts = None
    classes = None
    if sheet is not None and gating is not None:
        table = sheet.table
        selected = browser.selected
        classes = sheet.classes
        chart = gating.chart
        bar = gating.bar_of(browser.selected)
        if browser.view is View.TIME:
            counts = counts_through_time(sheet, gating)
    elif browser.subject.class_source is not None:
        view = None
    else:
        view = View.HISTOGRAM
    return ResultsState(
        structure=_structure_choice(browser),
        sentence=_sentence(browser),
        activity=_activity(browser),
        notice=one_notice(browser),
        table=table,
        selected=selected,
        views=_view_tabs(browser),
        view=view,
        gate=gate_controls(browser),
        chart=chart,
        bar=bar,
        counts=counts,
        classes=classes,
        previous=_step_button(browser, "previous", "◀", forwards=False),
        doubtful=_doubtful_caption(browser),
        following=_step_button(browser, "next", "▶", forwards=True),
        save=Button(
            key="save",
            title="Save results…",
            tip="Save the labels, corrections, tables and settings as a folder, to reopen later.",
            enabled=table is not None,
            press=partial(browser.write, "Save results", ask_and_prepare_save),
        ),
        exports=_exports(browser),
    )


def _structure_choice(browser: Browser) -> Choice:
    names = []
    result_set = browser.subject.result_set
    if result_set is not None:
        present = browser.layers.all()
        names = [name for name, own in result_set.layers.items() if own.layer in present]
    return Choice(
        key="structure",
        title="Structure",
        tip="Whose table is shown. Selecting its layer does the same.",
        shown=len(names) > 1,
        options=options(
            [(name, name) for name in names], browser.subject.name, browser.choose_structure
        ),
    )


def _sentence(browser: Browser) -> str:
    if browser.subject.classes is not None:
        return sentence_on_classes(browser.subject.classes)
    if browser.sheet is None or browser.gating is None:
        return ""
    sentence = sentence_on(browser.sheet, browser.gating.lines)
    if browser.subject.problem:
        return f"Out of date: {sentence}"
    return sentence


def _activity(browser: Browser) -> str:
    if browser.is_writing:
        return "Saving…"
    if browser.subject.is_updating:
        return "Updating…"
    parts = []
    if len(browser.selected) > 0:
        parts.append(f"{len(browser.selected):,} selected")
    result_set = browser.subject.result_set
    if result_set is not None and has_unsaved_corrections(result_set):
        parts.append("Not saved")
    return " · ".join(parts)


def _view_tabs(browser: Browser) -> Tabs:
    views = [("Histogram", View.HISTOGRAM)]
    sheet = browser.sheet
    if sheet is not None and sheet.frame_count > 1:
        views.append(("Time", View.TIME))
    if sheet is not None and sheet.classes is not None:
        views.append(("Classes", View.CLASSES))
    return Tabs(
        key="view",
        title="View",
        tip="What is shown beside the table.",
        shown=len(views) > 1,
        options=options(views, browser.view, browser.choose_view),
    )


def _step_button(browser: Browser, key: str, title: str, forwards: bool) -> Button:
    return Button(
        key=key,
        title=title,
        tip=f"Zoom to the {key} doubtful object: one that slightly other settings would change.",
        enabled=browser.sheet is not None and bool(browser.sheet.flagged("doubtful").any()),
        press=partial(browser.step_to_doubtful, forwards),
    )


def _doubtful_caption(browser: Browser) -> str:
    sheet = browser.sheet
    if sheet is None:
        return ""
    if "doubtful" not in sheet.table.values:
        return "Not checked"
    doubtful = sheet.in_order(np.flatnonzero(sheet.flagged("doubtful")))
    if len(doubtful) == 0:
        return "None doubtful"
    selected = browser.selected
    if len(selected) == 1 and selected[0] in doubtful:
        place = np.argmax(doubtful == selected[0]) + 1
        if len(doubtful) > _MOST_BESIDE_WORD:
            return f"{place:,} of {len(doubtful):,}"
        return f"Doubtful {place} of {len(doubtful)}"
    return f"{len(doubtful):,} doubtful"


def _exports(browser: Browser) -> list[Button]:
    subject = browser.subject
    structures = None
    if subject.class_source is not None:
        structures = subject.class_source.structures
    elif subject.result_set is not None:
        structures = subject.result_set.snapshot.structures.opened(subject.name)
    return [
        Button(
            key=export.key,
            title=export.title,
            tip=export.tip,
            enabled=structures is not None and export.suits(structures),
            press=partial(browser.write, export.title, partial(ask_and_prepare_export, export)),
        )
        for export in (*TABLE_EXPORTS, *STRUCTURE_EXPORTS)
    ]
