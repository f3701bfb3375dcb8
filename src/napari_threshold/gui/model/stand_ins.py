"""The Labels layers that stand in for structures, as they were last copied."""

import numpy as np

from ...core.arrays import AnyArray, is_lazy
from ...core.notes import ThresholdError
from .source import Layer, Source
from .surroundings import Viewer


class StandIns:
    """Keeps one TZYX copy of each layer, by which the engine knows that nothing has changed."""

    def __init__(self) -> None:
        self._copies: list[tuple[Layer, AnyArray]] = []
        self._has_refused = False

    def labels_in(self, layer: Layer, source: Source, viewer: Viewer) -> AnyArray:
        """Return the layer's labels over `source`, or refuse them."""
        for known, labels in self._copies:
            if known == layer:
                return labels
        try:
            labels = _copy_of(layer, source, viewer)
        except ThresholdError:
            self._has_refused = True
            raise
        self._copies.append((layer, labels))
        return labels

    def drop_changed(self, source: Source, viewer: Viewer) -> bool:
        """Forget what is out of date, and tell whether anything was, or is worth another try."""
        kept = [pair for pair in self._copies if _still_holds(*pair, source, viewer)]
        has_changed = self._has_refused or len(kept) < len(self._copies)
        self._copies = kept
        self._has_refused = False
        return has_changed

    def keep_only(self, layers: list[Layer]) -> None:
        """Forget the layers that no longer stand in for anything."""
        self._copies = [(layer, labels) for layer, labels in self._copies if layer in layers]


def _still_holds(layer: Layer, labels: AnyArray, source: Source, viewer: Viewer) -> bool:
    try:
        now = _copy_of(layer, source, viewer)
    except ThresholdError:
        return False
    if is_lazy(labels) or is_lazy(now):  # comparing them would read all of both
        return is_lazy(labels) and is_lazy(now)
    return np.array_equal(labels, now)


def _copy_of(layer: Layer, source: Source, viewer: Viewer) -> AnyArray:
    return source.whole_image.align(viewer.labels_in(layer, source), f"layer {layer.name}")
