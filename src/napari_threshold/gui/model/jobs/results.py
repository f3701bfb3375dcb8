"""Take the results: as layers, and as tables."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from ....api.tables import assay_summary_table, class_table, summary_table
from ....core.notes import ThresholdError
from ....io.tables import records, write_csv
from ..outputs import LayerContents, mask_contents
from ..results.saving import ask_and_prepare_save
from ..session import Session
from ..snapshot import Outcome, Snapshot

if TYPE_CHECKING:
    import pandas as pd

_Tables: TypeAlias = "dict[Path, pd.DataFrame]"


def create_mask(session: Session) -> None:
    """Add the open structure's mask, or its class map, as a new layer."""
    snapshot = session.fresh_snapshot()
    if snapshot is None:
        return

    def add(contents: LayerContents) -> None:
        session.viewer.add_result(snapshot.source, contents)
        _hide_preview(session)

    session.start_job(partial(mask_contents, snapshot), add)


def create_labels(session: Session, then: Callable[[], None] | None = None) -> None:
    """Add the labels of every structure as new layers."""
    snapshot = session.fresh_snapshot()
    if snapshot is None:
        return

    def add(outcome: Outcome) -> None:
        session.viewer.add_result_set(outcome)
        session.follow()
        _hide_preview(session)
        if then is not None:
            then()

    session.start_job(snapshot.outcome, add)


def _hide_preview(session: Session) -> None:
    """Keep the preview from tinting a result. Any change brings it back."""
    session.viewer.preview.set_visible(False)


def show_results(session: Session) -> None:
    """Show the Results dock on the open structure, creating its layers unless they are there."""
    snapshot = session.fresh_snapshot()
    if snapshot is None:
        return
    result_set = session.results.set_showing(snapshot)
    if result_set is not None:
        layer = result_set.layers[session.tab.name].layer
        if layer in session.viewer.labels_layers():
            session.viewer.select(layer)
            _hide_preview(session)
            session.desktop.open_results_dock()
            return
    create_labels(session, then=session.desktop.open_results_dock)


def save_results(session: Session) -> None:
    """Ask where, and save the labels, corrections, tables and settings as a results folder."""
    snapshot = session.fresh_snapshot()
    if snapshot is None:
        return
    with session.attempt():
        save = ask_and_prepare_save(snapshot, session.desktop)
        if save is not None:
            session.start_job(save, session.desktop.tell)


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
    return {path: snapshot.outcome().results[snapshot.tab.name].table}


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
