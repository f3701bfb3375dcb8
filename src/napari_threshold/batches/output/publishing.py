"""Everything that is made from the records."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from ...core.notes import ThresholdError
from ...recipe.assay.assay import Assay
from ...recipe.recipe import Recipe
from ..plate_map import plate_map_of
from ..records import UNNAMED
from ..results import published
from ..results.folder import ResultsFolder
from ..results.names import name_for, recipe_path
from ..settings import RunSettings
from .blocks import Table
from .caveats import caveats
from .comparing import experiment_of
from .csv_file import write_table
from .descriptions import describe
from .gates import Lines, draw_lines, gate_notes, moved_lines, thresholds_of
from .headings import own_columns
from .listing import ListedFile, list_files
from .objects import ObjectTable, is_counted, is_excluded
from .plate_tables import plate_tables
from .report.writing import Report, write_report
from .tables import (
    class_columns,
    class_rows,
    gated_rows,
    summary_columns,
    summary_frame,
    with_zero_corrections,
)
from .workbook import Sheet, write_workbook

if TYPE_CHECKING:
    import pandas as pd

_Writers: TypeAlias = dict[str, Callable[[Path], None]]  # by the name of the file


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
    request = settings.request
    stale = {file.key: file.stale for file in files if file.stale is not None}
    folder.published.write_findings(published.RunFindings(stale, remarks))

    files, descriptions = describe(files, plate_map_of(folder), own_columns(files, request))
    headings = descriptions.headings
    current = [file for file in files if file.stale is None]
    lines = draw_lines(current, request.gates)
    experiment, on_experiment = experiment_of(files, descriptions, lines, request.recipe)
    remarks = [
        *remarks,
        *caveats(folder, files, settings),
        *map(str, gate_notes(lines)),
        *descriptions.remarks,
        *on_experiment,
    ]

    rows = [row for file in files for row in gated_rows(file, lines)]
    rows = with_zero_corrections(rows, headings)
    summary = Table(summary_columns(rows, request, headings), lambda: rows)
    tables = {published.SUMMARY: summary, **plate_tables(experiment, descriptions)}
    writers: _Writers = {name: partial(write_table, table) for name, table in tables.items()}
    writers[published.SUMMARY_WORKBOOK] = partial(_write_sheets, tables)

    classes = [row for file in current for row in class_rows(file)]
    if classes:
        table = Table(class_columns(classes, headings), lambda: classes)
        writers[published.CLASSES] = partial(write_table, table)
    in_workbook = objects_workbook or folder.published.has_objects_workbook()
    for name in request.structure_names:
        writers |= _object_writers(ObjectTable(files, name, lines, headings), in_workbook)
    if isinstance(settings.asked, Assay):
        writers[published.ASKED_ASSAY] = settings.asked.save
    linked = [name for name in writers if name != published.ASKED_ASSAY]
    report = Report(files, settings, remarks, lines, experiment, linked)
    writers[published.REPORT] = partial(write_report, report)

    folder.published.write_tables(writers)
    folder.published.save_own_recipes(_own_recipes(files))
    return Publication(summary_frame(rows, summary.columns), remarks, lines)


def republish(folder: ResultsFolder) -> Publication:
    """Write all anew from the records of a folder that is held. What was stale still is."""
    settings = folder.state.read_settings()
    if settings is None:
        raise ThresholdError(f"{folder.root} holds no results of a batch.")
    findings = folder.published.read_findings()
    files = list_files(folder, settings, findings.stale)
    publication = publish(folder, files, settings, findings.remarks, objects_workbook=False)
    thresholds = thresholds_of(publication.lines)
    moved = moved_lines(folder.state.read_lines(), thresholds)
    folder.state.write_lines(thresholds)
    return replace(publication, remarks=[*publication.remarks, *moved])


def _write_sheets(tables: dict[str, Table], path: Path) -> None:
    sheets = {Path(name).stem: Sheet(each.columns, each.blocks()) for name, each in tables.items()}
    write_workbook(path, sheets)


def _object_writers(everything: ObjectTable, in_workbook: bool) -> _Writers:
    """Part a structure's objects into those that count, the excluded and the stale."""
    name = everything.structure
    current = [file for file in everything.files if file.stale is None]
    objects = replace(everything, files=current, takes=is_counted)
    writers: _Writers = {name_for(name, published.OBJECTS): objects.write_csv}
    if in_workbook:
        writers[name_for(name, published.OBJECTS_WORKBOOK)] = objects.write_workbook

    reviewed = [file for file in current if any(map(is_excluded, file.record.segmented))]
    if reviewed:
        excluded = replace(everything, files=reviewed, lines={}, takes=is_excluded)
        writers[name_for(name, published.EXCLUDED_OBJECTS)] = excluded.write_csv
    gone = [file for file in everything.files if file.stale is not None]
    if gone:
        stale = replace(everything, files=gone, lines={})
        writers[name_for(name, published.STALE_OBJECTS)] = stale.write_csv
    return writers


def _own_recipes(files: list[ListedFile]) -> dict[str, Recipe]:
    recipes = {}
    for file in files:
        for scene in file.record.segmented:
            if scene.own_recipe is not None:
                recipes[recipe_path(scene.labels[UNNAMED].path)] = Recipe(**scene.own_recipe)
    return recipes
