"""The rows and columns of a batch's summary, and of its table of classes."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, TypeAlias

from ...recipe.assay.assay import Assay
from ..records import (
    NAMING_COLUMNS,
    UNNAMED,
    FailedScene,
    FileRecord,
    SegmentedScene,
    SkippedScene,
    unless_nan,
)
from ..remarks import notes_in_a_cell
from ..settings import Request
from .blocks import Numbers, Row
from .gates import Lines, gate_figures, gate_notes
from .listing import ListedFile

if TYPE_CHECKING:
    import pandas as pd

TIME = "time"  # the last column, if any image has one
CORRECTED = "corrected"  # of an object, if any image has corrections
REVIEW = "review"  # what a person did to an image, if any was reviewed
_CORRECTION_COUNTS = ("objects_corrected", "objects_deleted")  # in an assay, after a name
SUMMARY_COLUMNS = (
    "file",
    "scene",
    "frame",
    "plane",
    "region",
    "threshold",
    "thresholds",
    "foreground_share",
    "count",
    "count_low",
    "count_high",
    *_CORRECTION_COUNTS,
    "kind",
    "status",
    REVIEW,
    "notes",
    "labels",
    TIME,
)
_ONLY_IF_FILLED = ("region", "count_low", "count_high", *_CORRECTION_COUNTS, "kind", REVIEW, TIME)
_BEFORE_FIGURES = (*NAMING_COLUMNS, "frame")  # of an assay
_AFTER_FIGURES = ("unit", "status", REVIEW, "notes")

SummaryRow: TypeAlias = Row


def summary_rows(title: str, record: FileRecord, stale: str | None = None) -> Iterator[SummaryRow]:
    """Yield an input's rows. If it is `stale` for some cause, they hold no figures."""
    for scene in record.scenes:
        if isinstance(scene, SkippedScene):
            continue
        names: SummaryRow = {"file": title, "scene": scene.name}
        if isinstance(scene, FailedScene):
            if stale is None:
                yield names | _failure(scene)
        elif stale is not None:
            yield names | {"status": "stale", "notes": stale} | _label_paths(scene)
        elif scene.excluded is not None:
            status = {"status": "excluded", "notes": scene.excluded}
            yield names | status | _review(scene) | _label_paths(scene)
        else:
            names |= _review(scene) | _label_paths(scene)
            yield from (names | figures for figures in _figures(scene))


def _failure(scene: FailedScene) -> SummaryRow:
    if scene.excluded is None:
        return {"status": "error", "notes": scene.cause}
    notes = f"{scene.excluded} (It had failed: {scene.cause})".lstrip()
    return {"status": "excluded", REVIEW: "excluded", "notes": notes}


def reviews_of(scene: SegmentedScene) -> list[str]:
    """Return what a person did to a scene."""
    reviews = []
    if scene.corrected:
        reviews.append("corrected")
    for name, thresholds in scene.own_thresholds.items():
        review = f"own threshold {Numbers(thresholds)}"
        if name != UNNAMED:
            review += f" for {name}"
        reviews.append(review)
    if scene.excluded is not None:
        reviews.append("excluded")
    return reviews


def _review(scene: SegmentedScene) -> SummaryRow:
    reviews = reviews_of(scene)
    if not reviews:
        return {}
    return {REVIEW: ", ".join(reviews)}


def gated_rows(file: ListedFile, lines: Lines) -> Iterator[SummaryRow]:
    """Yield an input's rows, with what describes it, and the gates' figures and notes."""
    for row in _gated_rows(file, lines):
        yield row | file.columns_of(str(row["scene"]))


def _gated_rows(file: ListedFile, lines: Lines) -> Iterator[SummaryRow]:
    record = file.record
    if file.stale is not None or not lines:
        yield from summary_rows(file.title, record, file.stale)
        return
    figures = gate_figures(file.folder.state, record, lines)
    for row in summary_rows(file.title, record):
        frame = row.get("frame")
        if isinstance(frame, int):  # a failed or excluded scene has none
            for column, values in figures[str(row["scene"])].items():
                row[column] = unless_nan(values[frame].item())
            row["notes"] = notes_in_a_cell(gate_notes(lines), earlier=str(row["notes"]))
        yield row


def with_zero_corrections(rows: list[SummaryRow], headings: Sequence[str]) -> list[SummaryRow]:
    """Return the rows, in which images without corrections say so if any has some."""
    counts = [name for name in _columns_in(rows) if name.endswith(_CORRECTION_COUNTS)]
    counts = [name for name in counts if name not in headings]
    filled = []
    for row in rows:
        if row["status"] == "ok":
            row = row | {name: 0 for name in counts if name not in row}
        filled.append(row)
    return filled


def _label_paths(scene: SegmentedScene) -> SummaryRow:
    return {_labels_column(name): scene.labels[name].path for name in scene.structures}


def _labels_column(structure: str) -> str:
    if structure == UNNAMED:
        return "labels"
    return f"{structure}_labels"


def _figures(scene: SegmentedScene) -> Iterator[SummaryRow]:
    for frame in scene.frames:
        yield {
            "frame": frame.frame,
            **frame.figures,
            "unit": frame.unit,
            "status": "ok",
            "notes": frame.notes,
            TIME: frame.time,
        }
    for row in scene.rows:
        low, high = row.count_range or (None, None)
        yield {
            "frame": row.frame,
            "plane": row.plane,
            "region": row.region,
            "threshold": row.threshold,
            "thresholds": Numbers(row.thresholds),
            "foreground_share": row.foreground_share,
            "count": row.count,
            "count_low": low,
            "count_high": high,
            **row.corrections,
            "kind": scene.own_kind,
            "status": "ok",
            "notes": row.notes,
            TIME: row.time,
        }


def summary_columns(
    rows: list[SummaryRow], request: Request, headings: Sequence[str] = ()
) -> list[str]:
    """Return the columns of a summary. The `headings` are from the names and the plate map."""
    columns = list(SUMMARY_COLUMNS)
    if isinstance(request.recipe, Assay):
        last = [*_AFTER_FIGURES, *map(_labels_column, request.structure_names), TIME]
        others = {*_BEFORE_FIGURES, *headings, *last}
        figures = [name for name in _columns_in(rows) if name not in others]
        columns = [*_BEFORE_FIGURES, *figures, *last]
    empty = [name for name in _ONLY_IF_FILLED if all(row.get(name) is None for row in rows)]
    return _with_headings([name for name in columns if name not in empty], headings)


def _columns_in(rows: list[SummaryRow]) -> list[str]:
    return list(dict.fromkeys(name for row in rows for name in row))


def _with_headings(columns: list[str], headings: Sequence[str]) -> list[str]:
    """Return a table's columns with those from the names and the plate map in their place."""
    place = len(NAMING_COLUMNS)
    return [*columns[:place], *headings, *columns[place:]]


def summary_frame(rows: list[SummaryRow], columns: list[str]) -> "pd.DataFrame":
    """Return a summary for the caller."""
    import pandas as pd

    plain_rows = []
    for row in rows:
        if "thresholds" in row:
            row = row | {"thresholds": str(row["thresholds"])}
        if row["status"] == "error":
            row = {"labels": None} | row
        plain_rows.append(row)
    return pd.DataFrame(plain_rows, columns=columns)


def class_rows(file: ListedFile) -> Iterator[SummaryRow]:
    """Yield a row for each class and frame of each structure that has three classes or more."""
    for scene in file.counted:
        for name, structure in scene.structures.items():
            names: SummaryRow = {"file": file.title, "scene": scene.name}
            names |= file.columns_of(scene.name)
            if name != UNNAMED:
                names["structure"] = name
            yield from ({**names, **row} for row in structure.classes or ())


def class_columns(rows: list[SummaryRow], headings: Sequence[str]) -> list[str]:
    """Return the columns of a table of classes."""
    own = [name for name in _columns_in(rows) if name not in headings]
    return _with_headings(sorted(own, key=lambda name: name == TIME), headings)
