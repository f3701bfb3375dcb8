"""What the dock was set to, from an image of a results folder."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from ....batches.records import UNNAMED
from ....batches.saved.opening import OpenedImage
from ....core.arrays import Array, is_lazy
from ....core.notes import ThresholdError
from ....engine.corrected import correction_giving
from ....image.axes import arranged
from ....io.read import read
from ....recipe.assay.assay import Assay, order_of_work
from ....recipe.recipe import Recipe
from ..assay_draft import UNNAMED as ONLY_TAB
from ..assay_draft import AssayDraft, Basis, Tab
from ..snapshot import Snapshot
from ..source import Layer, Source
from .folders import remember_gates


def tab_name(structure: str) -> str:
    """Return what the dock calls a structure of a results folder."""
    if structure == UNNAMED:
        return ONLY_TAB
    return structure


def structures_of(opened: OpenedImage, stand_ins: Mapping[str, Layer]) -> AssayDraft:
    """Return the tabs and gates, with the layers that stand in for structures."""
    assay = opened.recipe
    if isinstance(assay, Recipe):
        assay = Assay({ONLY_TAB: assay})
    draft = AssayDraft.of(assay, assay)
    tabs = {tab.name: tab for tab in draft.tabs}
    for name, layer in stand_ins.items():
        tabs[name] = replace(tabs.get(name, Tab(name=name)), basis=Basis.LABELS, labels=layer)
    return draft.with_tabs(tabs.values())


def snapshot_of(opened: OpenedImage, source: Source, structures: AssayDraft) -> Snapshot:
    """Return the settings with their corrections. A plain recipe's source is its own channel."""
    if isinstance(opened.recipe, Assay):
        for layer in source.layer, *(channel.layer for channel in source.channels):
            remember_gates(layer, opened.recipe.gates)
    if not structures.is_assay and source.file_channel is not None:
        tab = structures.tab.with_channel_name(source.file_channel.in_recipes)
        structures = structures.with_tab(tab)
    return Snapshot(
        source,
        structures,
        labels=opened.scene.labels,
        corrections={tab_name(name): each for name, each in opened.corrections.items()},
        has_intensities=opened.scene.review.has_intensities,
    )


def with_stored_labels(snapshot: Snapshot, files: Mapping[str, Path]) -> tuple[Snapshot, list[str]]:
    """Correct each structure into its label file, and name those that differed from it.

    They do if the file was edited, or if this release finds other objects than an earlier one.
    """
    paths = {tab_name(name): path for name, path in files.items()}
    order = snapshot.structures.names
    if snapshot.is_assay:  # parents first, since the others follow them
        order = list(dict.fromkeys([*order_of_work(snapshot.structures.assay), *order]))
    differing = []
    for name in order:
        structure = snapshot.structure(name)
        labels = structure.objects.labels
        if is_lazy(labels):  # they cannot be corrected
            continue
        stored = _labels_in(paths[name])
        if stored is None or stored.shape != labels.shape or np.array_equal(stored, labels):
            continue
        corrections = dict(snapshot.corrections)
        corrections.pop(name, None)
        correction = correction_giving(stored, structure)
        if correction is not None:
            corrections[name] = correction
        snapshot = replace(snapshot, corrections=corrections)
        differing.append(name)
    return snapshot, differing


def _labels_in(path: Path) -> Array | None:
    try:
        image = read(path, 0)
    except ThresholdError:  # the settings and the corrections give them again
        return None
    if image.data.dtype.kind not in "ui":
        return None
    return np.asarray(arranged(image.data, image.axes, "TZYX"))
