"""napari's Labels layers, as the model's `LabelsLayers`. Each method is documented there."""

# ruff: noqa: D102

from napari.components import ViewerModel
from napari.layers import Labels, Layer

from ..model.results.result_set import ResultSet
from ..model.snapshot import Outcome, Snapshot
from . import preview
from .class_maps import class_source_of
from .foreign import IsAMask, add_numbered, snapshot_of_labels
from .geometry import unwrapped
from .pointer import pointer_ignored
from .result_sets import link, result_set_of


class NapariLabels:
    """Reads the layers on behalf of the Results dock."""

    def __init__(self, viewer: ViewerModel) -> None:
        self._viewer = viewer

    def all(self) -> list[Layer]:
        layers = [unwrapped(layer) for layer in self._viewer.layers]
        return [each for each in layers if isinstance(each, Labels) and not _is_preview(each)]

    def selected(self) -> Layer | None:
        active = self._viewer.layers.selection.active
        if active is None or unwrapped(active) not in self.all():
            return None
        return unwrapped(active)

    def is_preview_selected(self) -> bool:
        active = self._viewer.layers.selection.active
        return active is not None and _is_preview(active)

    def select(self, layer: Layer) -> None:
        with pointer_ignored(self._viewer):
            self._viewer.layers.selection.active = layer

    def result_set_of(self, layer: Layer) -> ResultSet | None:
        return result_set_of(layer)

    def class_source_of(self, layer: Layer) -> Snapshot | None:
        return class_source_of(layer)

    def snapshot_of(self, layer: Layer) -> Snapshot | None:
        try:
            return snapshot_of_labels(self._viewer, layer)
        except IsAMask:
            return None

    def adopt(self, layer: Layer, outcome: Outcome) -> ResultSet:
        return link(outcome, {outcome.snapshot.tab.name: layer}, is_foreign=True)

    def number_objects(self, mask: Layer) -> None:
        add_numbered(self._viewer, mask)


def _is_preview(layer: Layer) -> bool:
    return bool(layer.name.startswith(preview.NAME))
