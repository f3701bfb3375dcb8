"""The rows and columns of a batch's summary and objects."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from ..records import FailedScene, FileRecord, SegmentedScene
from .blocks import Block, BlockCell, Numbers
from .listing import ListedFile

if TYPE_CHECKING:
    import pandas as pd

TIME = "time"  # the last column, if any image has one
_SUMMARY_COLUMNS = (
    "file",
    "scene",
    "frame",
    "plane",
    "threshold",
    "thresholds",
    "foreground_share",
    "count",
    "count_low",
    "count_high",
    "kind",
    "status",
    "notes",
    "labels",
    TIME,
)
_ONLY_IF_FILLED = ("count_low", "count_high", "kind", TIME)

SummaryRow: TypeAlias = dict[str, BlockCell]


def summary_rows(title: str, record: FileRecord, stale: str | None = None) -> Iterator[SummaryRow]:
    """Yield an input's rows. If it is `stale` for some cause, they hold no figures."""
    for scene in record.scenes:
        names: SummaryRow = {"file": title, "scene": scene.name}
        if isinstance(scene, FailedScene):
            if stale is None:
                yield names | {"status": "error", "notes": scene.cause, "labels": None}
        elif stale is not None:
            yield names | {"status": "stale", "notes": stale, "labels": scene.labels.path}
        else:
            yield from (names | figures for figures in _figures(scene))


def _figures(scene: SegmentedScene) -> Iterator[SummaryRow]:
    for row in scene.rows:
        low, high = row.count_range or (None, None)
        yield {
            "frame": row.frame,
            "plane": row.plane,
            "threshold": row.threshold,
            "thresholds": Numbers(row.thresholds),
            "foreground_share": row.foreground_share,
            "count": row.count,
            "count_low": low,
            "count_high": high,
            "kind": scene.own_kind,
            "status": "ok",
            "notes": row.notes,
            "labels": scene.labels.path,
            TIME: row.time,
        }


def summary_columns(rows: list[SummaryRow]) -> list[str]:
    """Return the columns of a summary."""
    empty = [name for name in _ONLY_IF_FILLED if all(row.get(name) is None for row in rows)]
    return [name for name in _SUMMARY_COLUMNS if name not in empty]


def summary_block(rows: list[SummaryRow]) -> Block:
    """Return a summary for writing."""
    return Block(
        len(rows), {name: [row.get(name) for row in rows] for name in summary_columns(rows)}
    )


def summary_frame(rows: list[SummaryRow]) -> "pd.DataFrame":
    """Return a summary for the caller."""
    import pandas as pd

    plain_rows = []
    for row in rows:
        if "thresholds" in row:
            row = row | {"thresholds": str(row["thresholds"])}
        plain_rows.append(row)
    return pd.DataFrame(plain_rows, columns=summary_columns(rows))


def object_columns(files: list[ListedFile]) -> list[str]:
    """Return the columns that the objects of any of these inputs have."""
    columns = dict.fromkeys(["file", "scene"])  # a set that keeps its order
    for file in files:
        columns |= dict.fromkeys(file.read_record().object_columns)
    return sorted(columns, key=lambda name: name == TIME)


def object_blocks(files: list[ListedFile]) -> Iterator[Block]:
    """Yield every object, with only a bounded number in memory at a time."""
    for file in files:
        for scene, columns in file.folder.state.read_objects(file.read_record()):
            length = max(map(len, columns.values()))
            names = {"file": np.full(length, file.title), "scene": np.full(length, scene.name)}
            yield Block(length, {**names, **columns})
