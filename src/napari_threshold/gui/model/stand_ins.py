"""The Labels layers that stand in for structures, as they were last copied."""

import numpy as np

from ...core.arrays import AnyArray, is_lazy
from .source import Layer, Source
from .surroundings import Viewer


class StandIns:
    """Keeps one TZYX copy of each layer, by which the engine knows that nothing has changed."""

    def __init__(self) -> None:
        self._copies: list[tuple[Layer, AnyArray]] = []

    def labels_in(self, layer: Layer, source: Source, viewer: Viewer) -> AnyArray:
        """Return the layer's labels over `source`, or refuse them."""
        for known, labels in self._copies:
            if known == layer:
                return labels
        labels = _copy_of(layer, source, viewer)
        self._copies.append((layer, labels))
        return labels

    def drop_changed(self, source: Source, viewer: Viewer) -> bool:
        """Forget what is out of date, and tell whether anything was. Undo sends no event."""
        kept = []
        for layer, labels in self._copies:
            if is_lazy(labels) or np.array_equal(labels, _copy_of(layer, source, viewer)):
                kept.append((layer, labels))
        has_changed = len(kept) < len(self._copies)
        self._copies = kept
        return has_changed

    def keep_only(self, layers: list[Layer]) -> None:
        """Forget the layers that no longer stand in for anything."""
        self._copies = [(layer, labels) for layer, labels in self._copies if layer in layers]


def _copy_of(layer: Layer, source: Source, viewer: Viewer) -> AnyArray:
    return source.whole_image.align(viewer.labels_in(layer, source), f"layer {layer.name}")
