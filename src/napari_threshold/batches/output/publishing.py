"""Everything that is made from the records, and what a reader of it should know."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from ...recipe.assay.assay import Assay
from ...recipe.recipe import Recipe
from ..records import UNNAMED
from ..remarks import counted, some_of
from ..results import published
from ..results.folder import ResultsFolder
from ..results.names import name_for, recipe_path
from ..results.stored.reviews import Reviewed
from ..settings import RunSettings
from .csv_file import write_blocks
from .gates import Lines, draw_lines, gate_notes
from .listing import ListedFile
from .objects import ObjectTable
from .report import write_report
from .tables import (
    CORRECTED,
    TIME,
    block_of,
    class_columns,
    class_rows,
    gated_rows,
    summary_columns,
    summary_frame,
    with_zero_corrections,
)
from .workbook import write_workbook

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Publication:
    """The summary that was written, the remarks that head the report, and the gates' lines."""

    summary: "pd.DataFrame"
    remarks: list[str]
    lines: Lines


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
    structures = settings.request.structure_names
    lines = draw_lines(current, settings.request.gates)
    rows = with_zero_corrections([row for file in files for row in gated_rows(file, lines)])
    columns = summary_columns(rows, settings.request)
    summary = [block_of(rows, columns)]
    remarks = [
        *remarks,
        *_on_stale(stale, structures),
        *_on_converted(current),
        *_on_missing_classes(current),
        *_on_unlike_measurements(current, structures),
        *_on_twins(current),
        *_on_corrections(current),
        *_on_regions(current),
        *_on_unused_reviews(folder, files),
        *_on_other_labels(folder, files),
        *map(str, gate_notes(lines)),
    ]

    writers: dict[str, Callable[[Path], None]] = {
        published.SUMMARY: lambda path: write_blocks(path, columns, summary),
        published.SUMMARY_WORKBOOK: lambda path: write_workbook(path, "summary", columns, summary),
        published.REPORT: lambda path: write_report(path, current, settings, remarks, lines),
    }
    for name in structures:
        objects = ObjectTable(current, name, lines)
        writers[name_for(name, published.OBJECTS)] = objects.write_csv
        if objects_workbook or folder.published.has_objects_workbook():
            writers[name_for(name, published.OBJECTS_WORKBOOK)] = objects.write_workbook
        if stale:
            writers[name_for(name, published.STALE_OBJECTS)] = ObjectTable(stale, name).write_csv
    classes = class_rows(current)
    if classes:
        headings = class_columns(classes)
        blocks = [block_of(classes, headings)]
        writers[published.CLASSES] = lambda path: write_blocks(path, headings, blocks)
    if isinstance(settings.asked, Assay):
        writers[published.ASKED_ASSAY] = settings.asked.save
    folder.published.write_tables(writers)
    folder.published.save_own_recipes(_own_recipes(files))
    return Publication(summary_frame(rows, columns), remarks, lines)


def _own_recipes(files: list[ListedFile]) -> dict[str, Recipe]:
    recipes = {}
    for file in files:
        for scene in file.read_record().segmented:
            if scene.own_recipe is not None:
                recipes[recipe_path(scene.labels[UNNAMED].path)] = Recipe(**scene.own_recipe)
    return recipes


def _on_stale(files: list[ListedFile], structures: list[str]) -> list[str]:
    if not files:
        return []
    titles = some_of([file.title for file in files])
    tables = some_of([name_for(name, published.STALE_OBJECTS) for name in structures])
    return [
        f"Not counted, as the input is gone or has changed: {titles}. "
        f"Such rows are marked as stale, and their objects are in {tables}."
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


def _on_missing_classes(files: list[ListedFile]) -> list[str]:
    titles = []
    for file in files:
        if any(scene.lacks_classes for scene in file.read_record().segmented):
            titles.append(file.title)
    if not titles:
        return []
    return [
        f"An earlier release did not measure the classes of {counted(len(titles), 'image')}, so "
        f"{published.CLASSES} has no rows for {some_of(titles)}. To have them done again, ask to "
        "overwrite (--overwrite)."
    ]


def _on_unlike_measurements(files: list[ListedFile], structures: list[str]) -> list[str]:
    """Warn where a sum or a mean down a column would miss some images, or mix units."""
    for name in structures:
        remarks = _on_unlike_objects(files, name)
        if remarks:  # the cause lies in the images, so the other tables would repeat it
            return remarks
    return []


def _on_unlike_objects(files: list[ListedFile], structure: str) -> list[str]:
    columns: Counter[str] = Counter()
    units: Counter[str] = Counter()
    for file in files:
        record = file.read_record()
        for _, first_block in islice(
            file.folder.state.read_objects(record, structure, ["unit"]), 1
        ):
            columns.update(record.object_columns[structure])
            units[str(first_block["unit"][0])] += 1

    remarks = []
    table = name_for(structure, published.OBJECTS)
    partial = [name for name, count in columns.items() if count < units.total()]
    partial = [name for name in partial if name not in (TIME, CORRECTED)]
    if CORRECTED in columns:  # what a person has looked at is not doubted
        partial = [name for name in partial if name != "doubtful"]
    if partial:
        remarks.append(
            "The images differ in their channels, axes or measurements, so some columns of "
            f"{table} are filled for only some of them: {some_of(partial)}."
        )
    if len(units) > 1:
        shares = ", ".join(f"{unit} for {counted(count, 'file')}" for unit, count in units.items())
        remarks.append(f"The sizes in {table} are in different units: {shares}.")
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


def _on_corrections(files: list[ListedFile]) -> list[str]:
    corrected = []
    unapplied = []
    for file in files:
        scenes = file.read_record().segmented
        if any(scene.corrected for scene in scenes):
            corrected.append(file.title)
        if any(scene.unapplied for scene in scenes):
            unapplied.append(file.title)
    remarks = []
    if corrected:
        remarks.append(f"The results include corrections by hand in {some_of(corrected)}.")
    if unapplied:
        remarks.append(
            f"Kept, but did not apply, corrections in {some_of(unapplied)}: they were made on "
            "another structure, channel or kind, or with other axes."
        )
    return remarks


def _on_regions(files: list[ListedFile]) -> list[str]:
    titles = []
    for file in files:
        if "region" in file.read_record().object_columns.get(UNNAMED, ()):
            titles.append(file.title)
    if not titles:
        return []
    return [f"Only the regions that were saved from napari count in {some_of(titles)}."]


def _on_unused_reviews(folder: ResultsFolder, files: list[ListedFile]) -> list[str]:
    reviewed = set(folder.reviews.inputs())
    if not reviewed:
        return []
    unused = reviewed - {Reviewed.by(file.read_record()) for file in files}
    if not unused:
        return []
    return [
        f"Kept, but did not apply, what was saved from napari for {counted(len(unused), 'image')} "
        "whose pixels have changed, or whose results were set aside. It is applied again when a "
        "run names a file with the same contents."
    ]


def _on_other_labels(folder: ResultsFolder, files: list[ListedFile]) -> list[str]:
    listed = {each.path for file in files for each in file.read_record().label_files.values()}
    others = [path for path in folder.label_files() if path not in listed]
    if not others:
        return []
    return [
        f"Kept {counted(len(others), 'label file')} that the tables do not describe, such as you "
        f"edited or put there: {some_of(others)}."
    ]
