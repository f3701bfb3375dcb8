"""Take the results: as layers, and as tables."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ....core.notes import ThresholdError
from ..outputs import LayerContents, mask_contents
from ..results.exports import Export, ask_for_path, export_to
from ..results.link import show_only
from ..results.result_set import ResultSet
from ..results.saving import ask_and_prepare_save
from ..session import Session
from ..snapshot import Outcome, Snapshot
from .queue import Job, Task


def create_mask(session: Session) -> None:
    """Add the open structure's mask, or its class map, as a new layer."""

    def begin(snapshot: Snapshot) -> Task[LayerContents]:
        def add(contents: LayerContents) -> None:
            _check_image_is_open(session, snapshot)
            session.viewer.add_result(snapshot.source, contents)
            _hide_preview(session, snapshot)

        return Task(partial(mask_contents, snapshot), add)

    session.produce("Create mask", begin)


def create_labels(session: Session, then: Callable[[ResultSet], None] | None = None) -> None:
    """Add the labels of every structure as new layers."""
    title = "Create labels"

    def begin(snapshot: Snapshot) -> Task[Outcome]:
        return Task(snapshot.outcome, add)

    def add(outcome: Outcome) -> None:
        _check_image_is_open(session, outcome.snapshot)
        newer = _with_newer_corrections(session, outcome.snapshot)
        if newer is not None:  # layers without them would take the corrected layer's place
            session.add_job(Job(title=title, begin=begin, snapshot=newer, lasts=True))
            return
        result_set = session.viewer.add_result_set(outcome)
        show_only(result_set, session.viewer.result_sets())
        if session.source is not None:  # a hidden dock must not start a preview
            session.follow()
        _hide_preview(session, outcome.snapshot)
        if then is not None:
            then(result_set)

    session.produce(title, begin)


def _with_newer_corrections(session: Session, snapshot: Snapshot) -> Snapshot | None:
    """Return the snapshot with the corrections that were made since it was taken, if any were."""
    session.results.take_edits()
    corrections = session.results.corrections(snapshot.source, snapshot.structures)
    if all(each in snapshot.corrections.values() for each in corrections.values()):
        return None
    return replace(snapshot, corrections=corrections)


def _check_image_is_open(session: Session, snapshot: Snapshot) -> None:
    if snapshot.source.layer not in session.viewer.image_layers():
        raise ThresholdError(f"“{snapshot.source.layer.name}” was closed in the meantime.")


def _hide_preview(session: Session, snapshot: Snapshot) -> None:
    """Keep the preview from tinting a result of its image. Any change brings it back."""
    if session.source is not None and session.source.layer == snapshot.source.layer:
        session.viewer.preview.set_visible(False)


def show_results(session: Session) -> None:
    """Show the Results dock on the open structure, creating its layers unless they are there."""
    snapshot = session.fresh_snapshot()
    if snapshot is None:
        return
    result_set = session.results.set_showing(snapshot)
    if result_set is not None and not session.jobs.is_changing_settings:
        layer = result_set.layers[_parent_to_show(session) or session.tab.name].layer
        if layer in session.viewer.labels_layers():
            show_only(result_set, session.viewer.result_sets())
            session.viewer.select(layer)
            _hide_preview(session, snapshot)
            session.desktop.open_results_dock()
            return
    create_labels(session, then=partial(_show_new_results, session))


def _show_new_results(session: Session, result_set: ResultSet) -> None:
    parent = _parent_to_show(session)
    if parent is not None and parent in result_set.layers:
        session.viewer.select(result_set.layers[parent].layer)
    session.desktop.open_results_dock()


def _parent_to_show(session: Session) -> str | None:
    """Return the structure whose table has a ready assay's answer, until the user picks a tab."""
    opened = session.opened_by_start
    if opened is None or opened.identity is not session.tab.identity:
        return None
    return session.tab.inside


def save_results(session: Session) -> None:
    """Ask where, and save the labels, corrections, tables and settings as a results folder."""

    def begin(snapshot: Snapshot) -> Task[str] | None:
        save = ask_and_prepare_save(snapshot, session.desktop)
        if save is None:
            return None
        return Task(save, tell)

    def tell(message: str) -> None:
        session.desktop.tell(message)
        for result_set in session.viewer.result_sets():  # they may no longer be unsaved
            result_set.notify()

    session.produce("Save results", begin)


def export(session: Session, what: Export) -> None:
    """Ask where, and write one kind of file."""
    path = ask_for_path(what, session.desktop)
    if path is None:
        return

    def begin(snapshot: Snapshot) -> Task[str]:
        return Task(partial(export_to, path, what, snapshot), session.desktop.tell)

    session.produce(f"Export {path.name}", begin)
