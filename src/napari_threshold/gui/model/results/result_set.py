"""The Labels layers that were created together, kept true to each other as they are corrected."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import count
from typing import Protocol

import numpy as np

from ....core.arrays import AnyArray, Array, is_lazy
from ....core.blocks import compute
from ....core.notes import ThresholdError
from ....engine.corrected import correction_after
from ....objects.correction import Correction
from ....recipe.assay.gate import Gate
from ..runners import Runner
from ..snapshot import Outcome, Snapshot, StructureResult
from ..source import Layer
from .gate_history import GateChange, GateHistory, are_alike

_MOMENTS = count()
_IMAGE_CHANGED = (
    "The image has changed since these objects were found. Press Results in the Threshold dock to "
    "find them again; your corrections are kept."
)


class ResultLayer(Protocol):
    """The Labels layer of one structure."""

    @property
    def layer(self) -> Layer:
        """The layer in the viewer."""

    def labels(self) -> AnyArray:
        """Return its pixels over TZYX, without copying them."""

    def replace_labels(self, labels: Array) -> None:
        """Give it other TZYX pixels. What was painted before can then not be undone."""

    def show(self, result: StructureResult) -> None:
        """Give it the table and the notes of its objects."""


class ResultSet:
    """The layers of one result. They keep the settings that made them.

    Whatever changes a layer's pixels is a correction: a tool, napari's brush, or its undo. The
    tables, and the layers of dependent structures, follow in the background.

    Attributes
    ----------
    snapshot : Snapshot
        The image, the settings and the corrections as they were last taken.
    outcome : Outcome
        What was last computed. It lags behind `snapshot` while the set is `busy`.
    layers : dict
        By the name of their structure.
    problem : str
        Why `outcome` is out of date for good, if it is.
    is_outdated : bool
        Whether the image, or a layer's shape or pixel size, has changed. Edits are still taken.
    is_reopened : bool
        Whether it came from a results folder.
    is_superseded : bool
        Whether the Threshold dock has other settings for its image by now.
    touched : int
        Higher for a set that was created or corrected later.
    listeners : list of callable
        Each is called after any change.
    """

    def __init__(self, outcome: Outcome, layers: Mapping[str, ResultLayer], runner: Runner) -> None:
        self.snapshot = replace(outcome.snapshot, source=outcome.snapshot.source.fork())
        self.outcome = outcome
        self.layers = dict(layers)
        self.problem = ""
        self.is_outdated = False
        self.is_reopened = False
        self.is_superseded = False
        self.gate_history = GateHistory()
        self.touched = next(_MOMENTS)
        self.listeners: list[Callable[[], None]] = []
        self._runner = runner
        # For each layer, what its pixels were last written from, and how they last differed.
        self._written = dict(outcome.results)
        self._taken: dict[str, Correction | None] = dict.fromkeys(self.layers)
        self._highest = dict.fromkeys(self.layers, 0)  # of all corrections so far
        for name, correction in self.snapshot.corrections.items():
            self._highest[name] = correction.highest_number

    @property
    def busy(self) -> bool:
        """Whether the tables are yet to follow a change."""
        return self._runner.busy

    def name_of(self, layer: Layer) -> str:
        """Return the structure that one of its layers holds."""
        return next(name for name, own in self.layers.items() if own.layer == layer)

    def unused_number(self, name: str) -> int:
        """Return a label above all that a structure has, or had before they were deleted."""
        found = self._written[name].structure.uncorrected.objects.numbers
        in_layer = compute(self.layers[name].labels()).max()
        return max(self._highest[name], int(found.max(initial=0)), int(in_layer)) + 1

    def take_edits(self) -> bool:
        """Take up what has changed in the layers' pixels, and tell whether anything has."""
        edits = {}
        for name in self.layers:
            edit = self._edit_of(name)
            if not are_alike(edit, self._taken[name]):
                edits[name] = edit
        if not edits:
            return False
        self._taken |= edits
        corrections = dict(self.snapshot.corrections)
        for name, edit in edits.items():
            correction = correction_after(edit, self._written[name].structure)
            if correction is None:
                corrections.pop(name, None)
            else:
                corrections[name] = correction
                self._highest[name] = max(self._highest[name], correction.highest_number)
        self.touched = next(_MOMENTS)
        self._compute(replace(self.snapshot, corrections=corrections))
        return True

    def with_gates(self, gates: Mapping[str, Gate]) -> None:
        """Take these gates in place of all others, or refuse them."""
        self.take_edits()
        regated = self.snapshot.with_gates(gates)
        if gates != self.snapshot.structures.gates:
            self.gate_history.to_undo.append(self._way_back())
            self.gate_history.to_redo.clear()
        self._compute(regated)

    def undo_gates(self) -> None:
        """Take back the last change of the gates."""
        self.gate_history.to_redo.append(self._way_back())
        self._compute(self.snapshot.with_gates(self.gate_history.to_undo.pop().gates))

    def redo_gates(self) -> None:
        """Repeat the change of the gates that was last taken back."""
        self.gate_history.to_undo.append(self._way_back())
        self._compute(self.snapshot.with_gates(self.gate_history.to_redo.pop().gates))

    def _way_back(self) -> GateChange:
        return GateChange(self.snapshot.structures.gates, self.snapshot.corrections)

    def supersede(self, is_superseded: bool) -> None:
        """Note whether the Threshold dock has other settings for its image."""
        if is_superseded != self.is_superseded:
            self.is_superseded = is_superseded
            self.notify()

    def outdate(self, cause: str) -> None:
        """Stop computing the tables, because they can no longer be true to the layers."""
        if not self.is_outdated:
            self.is_outdated = True
            self._runner.cancel()
            self._fail(cause)

    def fresh_snapshot(self) -> Snapshot:
        """Return what a job is to work on, with every edit so far; or refuse."""
        self._check_image()
        if self.is_outdated:
            raise ThresholdError(self.problem)
        self.take_edits()
        return self.snapshot

    def _check_image(self) -> None:
        if self.snapshot.source.is_outdated():
            self.outdate(_IMAGE_CHANGED)

    def _pixels_of(self, name: str) -> Array | None:
        """Return a layer's labels; None if they are in chunks, or no longer fit the image."""
        try:
            labels = self.layers[name].labels()
        except ThresholdError as error:
            self.outdate(str(error))
            return None
        if is_lazy(labels):
            return None
        return np.asarray(labels)

    def _edit_of(self, name: str) -> Correction | None:
        labels = self._pixels_of(name)
        if labels is None:
            return self._taken[name]
        return Correction.between(compute(self._written[name].structure.objects.labels), labels)

    def _lacks(self, name: str, result: StructureResult) -> bool:
        """Tell whether a layer has to be given the labels of a result."""
        wanted = result.structure.objects.labels
        labels = self._pixels_of(name)
        return labels is not None and not is_lazy(wanted) and not np.array_equal(labels, wanted)

    def _compute(self, snapshot: Snapshot) -> None:
        def work() -> Iterator[Outcome]:
            yield snapshot.outcome()

        self.snapshot = snapshot
        self._check_image()
        if not self.is_outdated:
            self.problem = ""
            self._runner.start(work, self._show, self._fail)
        self.notify()

    def _show(self, outcome: Outcome) -> None:
        behind = [name for name in self.layers if self._lacks(name, outcome.results[name])]
        if behind and self.take_edits():  # they were made meanwhile, and must not be written over
            return
        self.outcome = outcome
        for name, layer in self.layers.items():
            result = outcome.results[name]
            self._written[name] = result
            self._taken[name] = None
            if name in behind:
                layer.replace_labels(np.asarray(result.structure.objects.labels))
            layer.show(result)
        self.notify()

    def _fail(self, problem: str) -> None:
        self.problem = problem
        self.notify()

    def notify(self) -> None:
        """Call the listeners."""
        for listener in list(self.listeners):
            listener()
