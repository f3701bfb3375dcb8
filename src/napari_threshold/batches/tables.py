"""A batch's summary.csv and objects.csv."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..io.tables import write_csv
from .folder import ResultsFolder
from .listing import ListedFile
from .records import FailedScene, SceneRecord, TableRow

if TYPE_CHECKING:
    import pandas as pd

SUMMARY_COLUMNS = (
    "file",
    "scene",
    "frame",
    "plane",
    "threshold",
    "thresholds",
    "foreground_share",
    "count",
    "status",
    "notes",
    "labels",
)


def write_tables(folder: ResultsFolder, files: list[ListedFile]) -> "pd.DataFrame":
    """Write both tables, and return the summary."""
    import pandas as pd

    summary: list[TableRow] = []
    object_columns = dict.fromkeys(["file", "scene"])  # a set that keeps its order
    for file in files:
        record = file.read_record()
        object_columns |= dict.fromkeys(record.object_columns)
        for scene in record.scenes:
            summary.extend(_summary_rows(file, scene))
    write_csv(folder.summary_path, SUMMARY_COLUMNS, summary)
    write_csv(folder.objects_path, list(object_columns), _object_rows(files))
    return pd.DataFrame(summary, columns=list(SUMMARY_COLUMNS))


def _summary_rows(file: ListedFile, scene: SceneRecord) -> Iterator[TableRow]:
    if isinstance(scene, FailedScene):
        yield {
            "file": file.title,
            "scene": scene.name,
            "status": "error",
            "notes": scene.cause,
            "labels": None,
        }
        return
    for row in scene.rows:
        yield {
            "file": file.title,
            "scene": scene.name,
            "frame": row.frame,
            "plane": row.plane,
            "threshold": row.threshold,
            "thresholds": " ".join(map(str, row.thresholds)),
            "foreground_share": row.foreground_share,
            "count": row.count,
            "status": "ok",
            "notes": row.notes,
            "labels": scene.labels,
        }


def _object_rows(files: list[ListedFile]) -> Iterator[TableRow]:
    """Yield every object, with only one file's in memory at a time."""
    for file in files:
        for row in file.read_objects():
            yield {**row, "file": file.title}
