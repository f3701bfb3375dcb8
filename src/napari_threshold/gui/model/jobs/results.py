"""Take the results: as layers, and as tables."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from ....api.tables import assay_summary_table, class_table, summary_table
from ....core.notes import ThresholdError
from ....io.tables import records, write_csv
from ..outputs import LayerContents, Output, assay_layer_contents, layer_contents
from ..session import Session
from ..snapshot import Snapshot

if TYPE_CHECKING:
    import pandas as pd

_Tables: TypeAlias = "dict[Path, pd.DataFrame]"


def create(session: Session, output: Output, then: Callable[[], None] | None = None) -> None:
    """Add the open structure's mask, or the labels of every structure, as new layers."""
    snapshot = session.fresh_snapshot()
    if snapshot is None:
        return

    def add(layers: list[LayerContents]) -> None:
        for contents in layers:
            session.viewer.add_result(snapshot.source, contents)
        # The preview would tint the result. Any change brings it back.
        session.viewer.preview.set_visible(False)
        if then is not None:
            then()

    session.start_job(partial(_new_layers, snapshot, output), add)


def _new_layers(snapshot: Snapshot, output: Output) -> list[LayerContents]:
    if not snapshot.is_assay:
        return [layer_contents(snapshot.source, snapshot.structure(), output)]
    if output == "mask":
        mask = layer_contents(snapshot.source, snapshot.structure(), output)
        return [replace(mask, assay=snapshot.structures.assay, name=snapshot.tab.name)]
    findings = snapshot.findings()
    return [assay_layer_contents(findings, name) for name in snapshot.structures.names]


def show_table(session: Session) -> None:
    """Show the table of the open structure, creating its layer unless it is the selected one."""
    if session.is_assay:
        _show_table_of_assay(session)
    elif session.viewer.has_selected_objects_of(session.recipe):
        session.desktop.open_table()
    else:
        create(session, "labels", then=session.desktop.open_table)


def _show_table_of_assay(session: Session) -> None:
    snapshot = session.fresh_snapshot()
    if snapshot is None:
        return

    def show(contents: LayerContents) -> None:
        session.viewer.add_result(snapshot.source, contents)
        session.viewer.preview.set_visible(False)
        session.desktop.open_table()

    session.start_job(lambda: assay_layer_contents(snapshot.findings(), snapshot.tab.name), show)


def export_objects(session: Session) -> None:
    """Save a row for each object. Of an assay, save the summary, and every table beside it."""
    if session.is_assay:
        _export(session, "results", _tables_of_assay)
    else:
        _export(session, "objects", _objects)


def export_summary(session: Session) -> None:
    """Save a row for each frame."""
    _export(session, "summary", _summary)


def export_classes(session: Session) -> None:
    """Save a row for each class of the open structure in each frame."""
    _export(session, "classes", lambda snapshot, path: {path: class_table(snapshot.structure())})


def _objects(snapshot: Snapshot, path: Path) -> _Tables:
    return {path: snapshot.source.measured_in_all(snapshot.structure()).table}


def _summary(snapshot: Snapshot, path: Path) -> _Tables:
    if snapshot.is_assay:
        return {path: assay_summary_table(snapshot.findings())}
    return {path: summary_table(snapshot.structure())}


def _tables_of_assay(snapshot: Snapshot, path: Path) -> _Tables:
    beside = {name: path.with_name(f"{path.stem}-{name}.csv") for name in snapshot.structures.names}
    for other in beside.values():
        if other.exists() and not path.exists():  # the dialog has not asked about replacing
            raise ThresholdError(f"{other.name} is already there. Choose another name.")
    findings = snapshot.findings()
    tables = {other: findings.table(name) for name, other in beside.items()}
    return {path: assay_summary_table(findings)} | tables


def _export(session: Session, name: str, tables_of: Callable[[Snapshot, Path], _Tables]) -> None:
    path = session.desktop.ask_to_save(f"Export {name}", f"{name}.csv", "Tables (*.csv)")
    snapshot = session.fresh_snapshot()
    if path is None or snapshot is None:
        return

    def write() -> str:
        tables = tables_of(snapshot, path)
        for file, table in tables.items():
            write_csv(file, list(table.columns), records(table))
        return f"Saved {', '.join(file.name for file in tables)}"

    session.start_job(write, session.desktop.tell)
