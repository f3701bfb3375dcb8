"""Take the results: as layers, and as tables."""

from collections.abc import Callable
from functools import partial

from ..outputs import LayerContents, mask_contents
from ..results.exports import TABLE_EXPORTS, Export, ask_for_path, export_to
from ..results.saving import ask_and_prepare_save
from ..session import Session
from ..snapshot import Outcome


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


def export(session: Session, what: Export) -> None:
    """Ask where, and write one kind of file."""
    path = ask_for_path(what, session.desktop)
    snapshot = session.fresh_snapshot()
    if path is not None and snapshot is not None:
        session.start_job(partial(export_to, path, what, snapshot), session.desktop.tell)


def export_objects(session: Session) -> None:
    """Save a row for each object. Of an assay, save the summary, and every table beside it."""
    export(session, TABLE_EXPORTS[int(session.is_assay)])


def export_summary(session: Session) -> None:
    """Save a row for each frame."""
    export(session, TABLE_EXPORTS[2])


def export_classes(session: Session) -> None:
    """Save a row for each class of the open structure in each frame."""
    export(session, TABLE_EXPORTS[3])
