"""The rows and columns of a batch's summary, and of its table of classes."""

from collections.abc import Iterator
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
from .blocks import Block, BlockCell, Numbers
from .gates import Lines, gate_figures, gate_notes
from .listing import ListedFile

if TYPE_CHECKING:
    import pandas as pd

TIME = "time"  # the last column, if any image has one
CORRECTED = "corrected"  # of an object, if any image has corrections
_CORRECTION_COUNTS = ("objects_corrected", "objects_deleted")  # in an assay, after a name
_SUMMARY_COLUMNS = (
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
    "notes",
    "labels",
    TIME,
)
_ONLY_IF_FILLED = ("region", "count_low", "count_high", *_CORRECTION_COUNTS, "kind", TIME)
_BEFORE_FIGURES = (*NAMING_COLUMNS, "frame")  # of an assay
_AFTER_FIGURES = ("unit", "status", "notes")

SummaryRow: TypeAlias = dict[str, BlockCell]


def summary_rows(title: str, record: FileRecord, stale: str | None = None) -> Iterator[SummaryRow]:
    """Yield an input's rows. If it is `stale` for some cause, they hold no figures."""
    for scene in record.scenes:
        if isinstance(scene, SkippedScene):
            continue
        names: SummaryRow = {"file": title, "scene": scene.name}
        if isinstance(scene, FailedScene):
            if stale is None:
                yield names | {"status": "error", "notes": scene.cause}
        elif stale is not None:
            yield names | {"status": "stale", "notes": stale} | _label_paths(scene)
        else:
            yield from (names | figures | _label_paths(scene) for figures in _figures(scene))


def gated_rows(file: ListedFile, lines: Lines) -> Iterator[SummaryRow]:
    """Yield an input's rows, with the figures and the notes of the gates."""
    record = file.read_record()
    if file.stale is not None or not lines:
        yield from summary_rows(file.title, record, file.stale)
        return
    figures = gate_figures(file.folder.state, record, lines)
    for row in summary_rows(file.title, record):
        frame = row.get("frame")
        if isinstance(frame, int):  # a failed scene has none
            for column, values in figures[str(row["scene"])].items():
                row[column] = unless_nan(values[frame].item())
            row["notes"] = notes_in_a_cell(gate_notes(lines), earlier=str(row["notes"]))
        yield row


def with_zero_corrections(rows: list[SummaryRow]) -> list[SummaryRow]:
    """Return the rows, in which images without corrections say so if any has some."""
    counts = [name for name in _columns_in(rows) if name.endswith(_CORRECTION_COUNTS)]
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


def summary_columns(rows: list[SummaryRow], request: Request) -> list[str]:
    """Return the columns of a summary."""
    columns = list(_SUMMARY_COLUMNS)
    if isinstance(request.recipe, Assay):
        last = [*_AFTER_FIGURES, *map(_labels_column, request.structure_names), TIME]
        figures = [name for name in _columns_in(rows) if name not in (*_BEFORE_FIGURES, *last)]
        columns = [*_BEFORE_FIGURES, *figures, *last]
    empty = [name for name in _ONLY_IF_FILLED if all(row.get(name) is None for row in rows)]
    return [name for name in columns if name not in empty]


def _columns_in(rows: list[SummaryRow]) -> list[str]:
    return list(dict.fromkeys(name for row in rows for name in row))


def block_of(rows: list[SummaryRow], columns: list[str]) -> Block:
    """Return some rows for writing."""
    return Block(len(rows), {name: [row.get(name) for row in rows] for name in columns})


def summary_frame(rows: list[SummaryRow], columns: list[str]) -> "pd.DataFrame":
    """Return a summary for the caller."""
    import pandas as pd

    plain_rows = []
    for row in rows:
        if "thresholds" in row:
            row = row | {"thresholds": str(row["thresholds"])}
        if row["status"] == "error":
            row = row | {"labels": None}
        plain_rows.append(row)
    return pd.DataFrame(plain_rows, columns=columns)


def class_rows(files: list[ListedFile]) -> list[SummaryRow]:
    """Return a row for each class and frame of each structure that has three classes or more."""
    rows: list[SummaryRow] = []
    for file in files:
        for scene in file.read_record().segmented:
            for name, structure in scene.structures.items():
                names: SummaryRow = {"file": file.title, "scene": scene.name}
                if name != UNNAMED:
                    names["structure"] = name
                rows.extend({**names, **row} for row in structure.classes or ())
    return rows


def class_columns(rows: list[SummaryRow]) -> list[str]:
    """Return the columns of a table of classes."""
    return sorted(_columns_in(rows), key=lambda name: name == TIME)
