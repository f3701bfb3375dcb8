"""Which result set a Labels layer belongs to, and how the set hears of its layers' edits."""

from collections.abc import Mapping

import numpy as np
from napari.layers import Labels, Layer
from qtpy.QtCore import QCoreApplication, QObject, QTimer

from ...core.arrays import AnyArray, Array
from ...image.axes import arranged, without
from ..model.outputs import features_of
from ..model.results.result_set import ResultSet
from ..model.runners import ImmediateRunner
from ..model.snapshot import Outcome, StructureResult
from ..model.source import Source
from ..worker import Worker
from .geometry import pixels, unwrapped

# On the layer itself, so that the set lives as long as its layers. Not in their metadata, which
# napari copies into a duplicate, and which users pickle.
_ATTRIBUTE = "napari_threshold_result_set"
_AFTER_EDITING = 30  # ms; a brush sends a stream of events, and only its end matters


class StructureLayer:
    """A Labels layer over a source, as the model's `ResultLayer`."""

    def __init__(self, layer: Labels, source: Source) -> None:
        self.layer = unwrapped(layer)
        self._source = source

    def labels(self) -> AnyArray:
        """Return its pixels over TZYX, without copying them."""
        data = pixels(self.layer)
        axes = without(self._source.axes, "S")
        if "C" in axes and data.ndim == len(axes):  # one thick slice lies over all the channels
            data = arranged(data, axes, without(axes, "C"))
        return self._source.whole_image.align(data, f"layer {self.layer.name}")

    def replace_labels(self, labels: Array) -> None:
        """Give it other TZYX pixels. What was painted before can then not be undone."""
        restored = np.array(self._source.whole_image.restore(labels))
        self.layer.data = restored.reshape(self.layer.data.shape)

    def show(self, result: StructureResult) -> None:
        """Give it the table and the notes of its objects."""
        self.layer.features = features_of(result.table)
        self.layer.metadata["notes"] = result.notes


class _Watcher:
    """Tells a set of its layers' edits, whether or not a dock is open."""

    def __init__(self) -> None:
        self._owner = QObject()
        self.runner = Worker(self._owner)
        self._timer = QTimer(self._owner)
        self._timer.setSingleShot(True)

    def watch(self, result_set: ResultSet, layers: list[Labels]) -> None:
        self._timer.timeout.connect(lambda: result_set.take_edits())
        for layer in layers:
            # Undo sends neither "paint" nor "data", but the layer is drawn anew.
            for event in layer.events.paint, layer.events.data, layer.events.set_data:
                event.connect(lambda _: self._timer.start(_AFTER_EDITING))


def link(outcome: Outcome, layers: Mapping[str, Labels]) -> ResultSet:
    """Make layers that hold an outcome's objects, by the names of their structures, one set."""
    source = outcome.snapshot.source
    own = {name: StructureLayer(layer, source) for name, layer in layers.items()}
    if QCoreApplication.instance() is None:  # a script, which asks for edits to be taken
        result_set = ResultSet(outcome, own, ImmediateRunner())
    else:
        watcher = _Watcher()
        result_set = ResultSet(outcome, own, watcher.runner)
        watcher.watch(result_set, [each.layer for each in own.values()])
    for each in own.values():
        setattr(each.layer, _ATTRIBUTE, result_set)
    return result_set


def result_set_of(layer: Layer) -> ResultSet | None:
    """Return the set that a layer belongs to, if any."""
    return getattr(unwrapped(layer), _ATTRIBUTE, None)
