"""All that the Batch dock shows, as plain data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from ..controls import Button, Control, Notice, Row, Tabs, options
from .dock import BatchModel, Page
from .review_panel import correction_buttons, exclusion_row, threshold_rows, title_and_words
from .table import ImageTable


@dataclass(frozen=True, kw_only=True)
class BatchState:
    """The dock from top to bottom.

    Attributes
    ----------
    found, unmatched
        How many image sets there are, and what the pattern or the plate map leaves out.
    title, words
        Which image is under review, and what is known of it.
    """

    paths: tuple[Row, ...]
    tabs: Tabs
    names: tuple[Row, ...]
    found: str
    unmatched: list[Notice]
    settings: tuple[Row, ...]
    exports: tuple[Row, ...]
    title: str
    words: str
    decisions: tuple[Row, ...]
    stepping: Row
    table: ImageTable | None
    selected: int | None
    buttons: Row
    status: str
    remarks: list[Notice]

    @property
    def controls(self) -> dict[str, Control]:
        """Every control, by its key."""
        rows = [*self.paths, *self.names, *self.settings, *self.exports, *self.decisions]
        rows += [(self.tabs,), self.stepping, self.buttons]
        return {control.key: control for row in rows for control in row}


def batch_state(model: BatchModel, order: Sequence[int] | None = None) -> BatchState:
    """Return what to show. `order` is that of the table's rows, if the user has sorted them."""
    form = model.form
    form.follow_dock()
    table = None
    if model.images is not None:
        table = model.images.table
    if order is None:
        order = range(len(table or ()))
    kept_up: tuple[str, ...] = ()
    if model.reviewer.listing is not None:
        kept_up = model.reviewer.listing.exports
    title, words = title_and_words(model.reviewer)
    return BatchState(
        paths=form.paths(),
        tabs=Tabs(
            key="page",
            title="",
            tip="The steps of a batch.",
            options=options([(page.value, page) for page in Page], model.page, model.turn_to),
        ),
        names=form.names(model.work_out_pattern, model.finder.without_pattern),
        found=model.finder.in_words,
        unmatched=model.finder.notices,
        settings=form.settings(),
        exports=form.exports(kept_up),
        title=title,
        words=words,
        decisions=(exclusion_row(model.reviewer), *threshold_rows(model.reviewer)),
        stepping=(*_steps(model, order), *_for_the_image(model)),
        table=table,
        selected=model.selected,
        buttons=_run_buttons(model),
        status=model.status,
        remarks=[Notice(key=text, line=text, detail=text) for text in model.remarks],
    )


def _steps(model: BatchModel, order: Sequence[int]) -> Row:
    def go(row: int | None) -> None:
        if row is not None:
            model.open_row(row)

    buttons = []
    for title, step in ("Previous", -1), ("Next", 1):
        row = model.neighbour(order, step)
        tip = f"Open the {title.lower()} image of the table."
        press = partial(go, row)
        buttons.append(
            Button(key=title.lower(), title=title, tip=tip, enabled=row is not None, press=press)
        )
    return tuple(buttons)


def _for_the_image(model: BatchModel) -> Row:
    is_review = model.page is Page.REVIEW
    tune = Button(
        key="tune",
        title="Tune on this image…",
        tip="Open it in the Threshold dock. The batch then runs with that dock's settings.",
        shown=not is_review,
        enabled=model.finder.found is not None,
        press=model.tune,
    )
    corrections = correction_buttons(model.reviewer, model.desktop)
    return tune, *(replace(button, shown=is_review) for button in corrections)


def _run_buttons(model: BatchModel) -> Row:
    is_idle = not model.runners.run.busy and not model.runners.change.busy
    report = model.report

    def show_report() -> None:
        if report is not None:
            model.desktop.open_in_browser(report)

    return (
        Button(
            key="run",
            title="Run",
            tip="Start, or go on where an earlier run stopped.",
            enabled=is_idle,
            prominent=True,
            press=model.run,
        ),
        Button(
            key="report",
            title="Open report",
            tip="Show the plate, the conditions and each image's outlines in a browser.",
            enabled=is_idle and report is not None,
            press=show_report,
        ),
    )
