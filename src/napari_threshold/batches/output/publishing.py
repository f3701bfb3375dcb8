"""Everything that is made from the records, and what a reader of it should know."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from ...recipe.recipe import Recipe
from ..remarks import counted, some_of
from ..results import published
from ..results.folder import ResultsFolder
from ..results.names import recipe_path
from ..settings import RunSettings
from .csv_file import write_blocks
from .listing import ListedFile
from .report import write_report
from .tables import (
    TIME,
    object_blocks,
    object_columns,
    summary_block,
    summary_columns,
    summary_frame,
    summary_rows,
)
from .workbook import write_workbook

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Publication:
    """The summary that was written, and the remarks that head the report."""

    summary: "pd.DataFrame"
    remarks: list[str]


def publish(
    folder: ResultsFolder,
    files: list[ListedFile],
    settings: RunSettings,
    remarks: list[str],
    objects_workbook: bool,
) -> Publication:
    """Write the tables, the report and the images' own recipes.

    A workbook of the objects, once asked for, is kept up.
    """
    current = [file for file in files if file.stale is None]
    stale = [file for file in files if file.stale is not None]
    rows = [
        row for file in files for row in summary_rows(file.title, file.read_record(), file.stale)
    ]
    columns = summary_columns(rows)
    summary = [summary_block(rows)]
    measured = object_columns(current)
    remarks = [
        *remarks,
        *_on_stale(stale),
        *_on_converted(current),
        *_on_unlike_measurements(current),
        *_on_twins(current),
        *_on_other_labels(folder, files),
    ]

    writers: dict[str, Callable[[Path], None]] = {
        published.SUMMARY: lambda path: write_blocks(path, columns, summary),
        published.SUMMARY_WORKBOOK: lambda path: write_workbook(path, "summary", columns, summary),
        published.OBJECTS: lambda path: write_blocks(path, measured, object_blocks(current)),
        published.REPORT: lambda path: write_report(path, current, settings, remarks),
    }
    if objects_workbook or folder.published.was_written(published.OBJECTS_WORKBOOK):
        writers[published.OBJECTS_WORKBOOK] = lambda path: write_workbook(
            path, "objects", measured, object_blocks(current)
        )
    if stale:
        writers[published.STALE_OBJECTS] = lambda path: write_blocks(
            path, object_columns(stale), object_blocks(stale)
        )
    folder.published.write(writers)
    folder.published.save_own_recipes(_own_recipes(files))
    if not stale:
        folder.published.withdraw(published.STALE_OBJECTS)
    return Publication(summary_frame(rows), remarks)


def _own_recipes(files: list[ListedFile]) -> dict[str, Recipe]:
    recipes = {}
    for file in files:
        for scene in file.read_record().segmented:
            if scene.own_recipe is not None:
                recipes[recipe_path(scene.labels.path)] = Recipe(**scene.own_recipe)
    return recipes


def _on_stale(files: list[ListedFile]) -> list[str]:
    if not files:
        return []
    titles = some_of([file.title for file in files])
    return [
        f"Not counted, as the input is gone or has changed: {titles}. "
        f"Such rows are marked as stale, and their objects are in {published.STALE_OBJECTS}."
    ]


def _on_converted(files: list[ListedFile]) -> list[str]:
    titles = [file.title for file in files if file.read_record().converted]
    if not titles:
        return []
    return [
        f"Kept the numbers that release 1 gave to {counted(len(titles), 'image')}: "
        f"{some_of(titles)}. This release may read a file's pixel size, channel names or signed "
        "pixels otherwise. To have them done again, ask to overwrite (--overwrite)."
    ]


def _on_unlike_measurements(files: list[ListedFile]) -> list[str]:
    """Warn where a sum or a mean down a column would miss some images, or mix units."""
    columns: Counter[str] = Counter()
    units: Counter[str] = Counter()
    for file in files:
        record = file.read_record()
        for _, first_block in islice(file.folder.state.read_objects(record), 1):
            columns.update(record.object_columns)
            units[str(first_block["unit"][0])] += 1

    remarks = []
    partial = [name for name, count in columns.items() if count < units.total() and name != TIME]
    if partial:
        remarks.append(
            "The images differ in their channels, axes or measurements, so some columns of "
            f"{published.OBJECTS} are filled for only some of them: {some_of(partial)}."
        )
    if len(units) > 1:
        shares = ", ".join(f"{unit} for {counted(count, 'file')}" for unit, count in units.items())
        remarks.append(f"The sizes in {published.OBJECTS} are in different units: {shares}.")
    return remarks


def _on_twins(files: list[ListedFile]) -> list[str]:
    titles_by_digest = defaultdict(list)
    for file in files:
        record = file.read_record()
        if record.segmented and record.fingerprint.digest is not None:
            titles_by_digest[record.fingerprint.digest].append(file.title)
    twins = [" = ".join(titles[:2]) for titles in titles_by_digest.values() if len(titles) > 1]
    if not twins:
        return []
    return [f"Some files are copies of each other, and each is counted: {some_of(twins)}."]


def _on_other_labels(folder: ResultsFolder, files: list[ListedFile]) -> list[str]:
    listed = {scene.labels.path for file in files for scene in file.read_record().segmented}
    others = [path for path in folder.label_files() if path not in listed]
    if not others:
        return []
    return [
        f"Kept {counted(len(others), 'label file')} that the tables do not describe, such as you "
        f"edited or put there: {some_of(others)}."
    ]
