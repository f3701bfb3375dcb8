"""The controls for the image under review."""

import math
from collections.abc import Callable
from functools import partial

from ....batches.records import UNNAMED
from ..controls import Button, Choice, Row, TextEntry, options
from ..numbers import format_value
from ..results.unsaved import has_unsaved_corrections
from .listing import ReviewRow
from .reviewer import Reviewer
from .surroundings import BatchDesktop


def title_and_words(reviewer: Reviewer) -> tuple[str, str]:
    """Return which image is under review and what is known of it, or else what to do."""
    row = reviewer.row
    if row is not None:
        return row.title, row.in_words
    if reviewer.problem:
        return "These results do not open", reviewer.problem
    if reviewer.listing is not None:
        return reviewer.listing.in_words, "Click a row to see the image with its labels."
    if reviewer.root is not None:
        return "Reading the results…", ""
    return "No results yet", "Press Run, or choose the folder of an earlier run under Results."


def correction_buttons(reviewer: Reviewer, desktop: BatchDesktop) -> Row:
    """Return the buttons that lead to the tools, and back."""
    results = reviewer.viewing.results

    def correct() -> None:
        reviewer.trial.end()
        desktop.open_results_dock()

    def save() -> None:
        if results is not None:
            reviewer.viewing.save(results)

    is_unsaved = results is not None and has_unsaved_corrections(results)
    return (
        Button(
            key="correct",
            title="Correct…",
            tip="Open the Results dock, whose tools delete, split, merge and add objects.",
            enabled=results is not None and reviewer.row is not None,
            press=correct,
        ),
        Button(
            key="save",
            title="Save",
            tip="Save your corrections in the batch. Its tables and its report follow.",
            enabled=is_unsaved and reviewer.can_write,
            press=save,
        ),
    )


def exclusion_row(reviewer: Reviewer) -> Row:
    """Return the reason, with the button that excludes the image or counts it again."""
    row = reviewer.row

    def type_reason(text: str) -> None:
        reviewer.reason = text

    text = reviewer.reason
    title = "Exclude"
    action = reviewer.exclude
    excluded = None
    if row is not None:
        excluded = row.state.excluded
    if excluded is not None:
        text = excluded
        title = "Include"
        action = reviewer.include
    return (
        TextEntry(
            key="reason",
            title="Reason",
            tip="Why the image is excluded. The summary and the report say it.",
            text=text,
            when_empty="such as: out of focus",
            enabled=row is not None and excluded is None,
            enter=type_reason,
        ),
        Button(
            key="exclude",
            title=title,
            tip="Leave the image out of the tables' figures, or count it again. Its labels stay.",
            enabled=reviewer.can_write,
            press=partial(_act_on, row, action),
        ),
    )


def threshold_rows(reviewer: Reviewer) -> tuple[Row, Row]:
    """Return the field for the image's own threshold, and the buttons that keep or drop it."""
    row = reviewer.row
    trial = reviewer.trial
    structures = []
    if row is not None:
        structures = trial.structures(list(row.state.counts))
    name = trial.chosen_among(structures)
    is_open = name in structures and reviewer.viewing.results is not None
    has_own = row is not None and name in row.state.own_thresholds

    def set_to(is_own: bool, row: ReviewRow) -> None:
        if is_own:
            reviewer.set_threshold(row, name, trial.values)
        else:
            reviewer.set_threshold(row, name, None)

    entry = TextEntry(
        key="threshold",
        title="Threshold",
        tip="Type one for this image alone to see its objects. Nothing changes until you keep it.",
        text=trial.text,
        when_empty=_present_threshold(row, name),
        enabled=is_open,
        enter=partial(trial.type, name),
    )
    keep = Button(
        key="keep",
        title="Keep",
        tip="Give this image the typed threshold, in the tables and in later runs.",
        enabled=is_open and reviewer.can_write and bool(trial.values),
        press=partial(_act_on, row, partial(set_to, True)),
    )
    titled = [(each or "objects", each) for each in structures or [UNNAMED]]
    structure = Choice(
        key="structure",
        title="of",
        tip="The structure whose threshold it is.",
        options=options(titled, name, trial.choose),
        enabled=is_open and len(structures) > 1,
    )
    back = Button(
        key="back",
        title="Back to the batch's",
        tip="Drop this image's own threshold.",
        enabled=has_own and reviewer.can_write,
        press=partial(_act_on, row, partial(set_to, False)),
    )
    return (entry, keep), (structure, back)


def _present_threshold(row: ReviewRow | None, name: str) -> str:
    if row is None:
        return ""
    own = row.state.own_thresholds.get(name)
    if own is not None:
        return f"its own: {format_value(own)}"
    threshold = row.state.thresholds.get(name)
    if threshold is None or math.isnan(threshold):
        return ""
    return f"now {threshold:.6g}"


def _act_on(row: ReviewRow | None, action: Callable[[ReviewRow], None]) -> None:
    if row is not None:
        action(row)
