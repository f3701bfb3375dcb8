"""Which result set a Labels layer belongs to, and how the set hears of its layers' edits."""

import weakref
from collections.abc import Mapping
from functools import partial

import numpy as np
from napari.layers import Labels, Layer
from qtpy.QtCore import QCoreApplication, QObject, QTimer

from ...core.arrays import AnyArray, Array
from ...image.axes import arranged, without
from ..guard import guard
from ..model.outputs import features_of
from ..model.results.result_set import ResultSet
from ..model.results.unsaved import hand_down
from ..model.runners import ImmediateRunner
from ..model.snapshot import Outcome, StructureResult
from ..model.source import Source
from ..worker import Worker
from .colormaps import labels_colormap
from .geometry import pixels, unwrapped

# On the layer itself, so that the set lives as long as its layers. Not in their metadata, which
# napari copies into a duplicate, and which users pickle.
_ATTRIBUTE = "napari_threshold_result_set"
_AFTER_EDITING = 30  # ms; a brush sends a stream of events, and only its end matters
_BEFORE_RECOLOURING = 400  # ms; it reads all the labels, for which a click has no time
_RECALIBRATED = (
    "The pixel size has changed since these objects were measured. Press Results in the Threshold "
    "dock to measure them again; your corrections are kept."
)


class StructureLayer:
    """A Labels layer over a source, as the model's `ResultLayer`."""

    def __init__(self, layer: Labels, source: Source) -> None:
        self.layer = unwrapped(layer)
        self._source = source
        self._colours = self.layer.colormap.colors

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

    def recolour(self) -> None:
        """Give objects that have come to touch different colours."""
        colormap = labels_colormap(self.labels())
        if not np.array_equal(colormap.colors, self._colours):
            self._colours = colormap.colors
            self.layer.colormap = colormap


class ForeignLayer(StructureLayer):
    """Another tool's Labels layer, whose features and metadata are its own."""

    def show(self, result: StructureResult) -> None:
        """Leave the layer as it is."""

    def recolour(self) -> None:
        """Leave its colours as they are."""


class _Watcher:
    """Tells a set of its layers' edits, whether or not a dock is open. The layers keep it alive."""

    def __init__(self) -> None:
        self._owner = QObject()
        self.runner = Worker(self._owner)
        self._timer = QTimer(self._owner)
        self._timer.setSingleShot(True)
        self._pause = QTimer(self._owner)
        self._pause.setSingleShot(True)

    def watch(self, result_set: ResultSet, layers: list[StructureLayer]) -> None:
        self._timer.timeout.connect(partial(_take_edits, weakref.ref(result_set)))
        result_set.listeners.append(lambda: self._pause.start(_BEFORE_RECOLOURING))
        self._pause.timeout.connect(partial(_recolour, weakref.ref(result_set)))
        for layer in (each.layer for each in layers):
            # Undo sends neither "paint" nor "data", but the layer is drawn anew.
            for event in layer.events.paint, layer.events.data, layer.events.set_data:
                event.connect(lambda _: self._timer.start(_AFTER_EDITING))


def _take_edits(reference: "weakref.ref[ResultSet]") -> None:
    result_set = reference()  # weak, or Qt would keep the set and its images for ever
    if result_set is not None:
        result_set.take_edits()


def _recolour(reference: "weakref.ref[ResultSet]") -> None:
    result_set = reference()
    if result_set is None or result_set.is_outdated or not result_set.snapshot.corrections:
        return
    for layer in result_set.layers.values():
        if isinstance(layer, StructureLayer):
            layer.recolour()


def link(outcome: Outcome, layers: Mapping[str, Labels], is_foreign: bool = False) -> ResultSet:
    """Make layers that hold an outcome's objects, by the names of their structures, one set.

    Another tool's layer leaves its set when it gets other data or another pixel size, and can
    then be measured anew.
    """
    kind = StructureLayer
    if is_foreign:
        kind = ForeignLayer
    own = {name: kind(layer, outcome.snapshot.source) for name, layer in layers.items()}
    if QCoreApplication.instance() is None:  # a script, which asks for edits to be taken
        result_set = ResultSet(outcome, own, ImmediateRunner())
    else:
        watcher = _Watcher()
        result_set = ResultSet(outcome, own, watcher.runner)
        watcher.watch(result_set, list(own.values()))
        for each in own.values():
            result_set.listeners.append(partial(guard, each.layer, result_set_of))
            # It may begin with corrections, and has no viewer yet.
            QTimer.singleShot(0, partial(guard, each.layer, result_set_of))
    hand_down(result_set)
    for each in own.values():
        setattr(each.layer, _ATTRIBUTE, result_set)
        _watch_for_outdating(result_set, each.layer, is_foreign)
    return result_set


def _watch_for_outdating(result_set: ResultSet, layer: Labels, is_foreign: bool) -> None:
    calibration = _calibration(layer)

    def outdate(_: object = None) -> None:
        if is_foreign and result_set_of(layer) is result_set:
            delattr(layer, _ATTRIBUTE)
        result_set.outdate(_RECALIBRATED)

    def check(_: object) -> None:
        if _calibration(layer) != calibration:
            outdate()

    layer.events.scale.connect(check)
    layer.events.units.connect(check)
    if is_foreign:
        layer.events.data.connect(outdate)


def _calibration(layer: Layer) -> list[tuple[float, str]]:
    return [(float(size), str(unit)) for size, unit in zip(layer.scale, layer.units, strict=True)]


def result_set_of(layer: Layer) -> ResultSet | None:
    """Return the set that a layer belongs to, if any."""
    return getattr(unwrapped(layer), _ATTRIBUTE, None)
