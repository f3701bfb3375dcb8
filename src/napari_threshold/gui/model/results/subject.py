"""Which layer the Results dock is on, and the tables that it has of it."""

from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar

from ....core.notes import ThresholdError
from ....recipe.assay.gate import Gate
from ..runners import Runner
from ..snapshot import Outcome, Snapshot
from ..source import Layer
from .result_set import ResultSet
from .sheet import Sheet, classes_of, sheet_of
from .surroundings import LabelsLayers
from .table import Table

T = TypeVar("T")

_MEASURED_AGAIN = "The layer has been measured again."


class Subject:
    """Follows the selected Labels layer, and stays on it while another kind is selected.

    Attributes
    ----------
    result_set : ResultSet or None
        That of `layer`, once it has one.
    sheet : Sheet or None
        The layer's objects. It lags behind the set while it `is_updating`.
    class_source, classes : Snapshot, Table or None
        What made the layer, and its figures, if it is a class map.
    is_mask : bool
        Whether the layer has no objects to list, since its pieces are not numbered.
    lost_gates : str
        Why the gates were dropped when the layer was measured again, if they were.
    """

    def __init__(self, layers: LabelsLayers, runner: Runner, on_change: Callable[[], None]) -> None:
        self._layers = layers
        self._runner = runner
        self._on_change = on_change
        self.result_set: ResultSet | None = None
        self._turn_to(None)

    def _turn_to(self, layer: Layer | None) -> None:
        self._runner.cancel()
        if self.result_set is not None:
            self.result_set.listeners.remove(self._follow_set)
        self.layer = layer
        self.result_set = None
        self.sheet: Sheet | None = None
        self.class_source: Snapshot | None = None
        self.classes: Table | None = None
        self.is_mask = False
        self.lost_gates = ""
        self._failure = ""
        self._wanted: Outcome | None = None
        self._is_working = False

    @property
    def name(self) -> str:
        """The structure that the layer holds; empty if it is in no set."""
        if self.result_set is None or self.layer is None:
            return ""
        return self.result_set.name_of(self.layer)

    @property
    def problem(self) -> str:
        """Why there is no table, or why it is out of date."""
        if self.result_set is not None and self.result_set.problem:
            return self.result_set.problem
        return self._failure

    @property
    def is_updating(self) -> bool:
        """Whether the table is yet to come, or to follow a change."""
        if self._is_working:
            return True
        if self.result_set is None or self.problem:
            return False
        return not self.result_set.snapshot.gives_the_same_as(self.result_set.outcome.snapshot)

    @property
    def is_foreign(self) -> bool:
        """Whether the layer was only measured here, and not made."""
        if self.result_set is None:
            return False
        snapshot = self.result_set.snapshot
        return len(snapshot.structures.tabs) == 1 and snapshot.tab.labels == self.layer

    def follow(self) -> None:
        """Take up a change of the viewer's layers or of their selection."""
        present = self._layers.all()
        layer = self._layers.selected()
        if layer is None and self.layer in present:
            layer = self.layer
        if layer is None:
            ours = [each for each in present if self._layers.result_set_of(each) is not None]
            layer = next(reversed(ours), None)
        if layer != self.layer or self.is_mask or self._failure:  # the cause may be gone
            self._open(layer)
        self._on_change()

    def release(self) -> None:
        """Stop all work and all listening."""
        self._turn_to(None)

    def measure_again(self) -> None:
        """Measure another tool's labels in the images as they are now. Their gates are kept."""
        earlier = self.result_set
        layer = self.layer
        if earlier is None or layer is None:
            return
        self._turn_to(layer)
        self._measure(layer, earlier.snapshot.structures.gates, earlier)
        self._on_change()

    def fresh_snapshot(self) -> Snapshot:
        """Return what to save or export, with the layer's structure open; or refuse."""
        if self.class_source is not None:
            return self.class_source
        if self.result_set is None:
            raise ThresholdError("There are no results yet. Select a Labels layer.")
        return self.result_set.fresh_snapshot().opened(self.name)

    def _open(self, layer: Layer | None) -> None:
        self._turn_to(layer)
        if layer is None:
            return
        result_set = self._layers.result_set_of(layer)
        made_by = self._layers.class_source_of(layer)
        if made_by is not None:
            self.class_source = made_by
            self._start(lambda: classes_of(made_by.structure()), self._take_classes)
        elif result_set is not None:
            self._listen_to(result_set)
        else:
            self._measure(layer, {}, None)

    def _measure(self, layer: Layer, gates: Mapping[str, Gate], earlier: ResultSet | None) -> None:
        try:
            snapshot = self._layers.snapshot_of(layer)
        except ThresholdError as error:
            self._failure = str(error)
            return
        if snapshot is None:
            self.is_mask = True
            return

        def measure() -> tuple[Outcome, str]:
            outcome = snapshot.outcome()
            try:
                return snapshot.with_gates(gates).outcome(), ""
            except ThresholdError as error:  # their column is gone
                return outcome, str(error)

        def adopt(measured: tuple[Outcome, str]) -> None:
            outcome, self.lost_gates = measured
            if earlier is not None:
                earlier.outdate(_MEASURED_AGAIN)
            self._listen_to(self._layers.adopt(layer, outcome))

        self._start(measure, adopt)

    def _listen_to(self, result_set: ResultSet) -> None:
        self.result_set = result_set
        result_set.take_edits()
        result_set.listeners.append(self._follow_set)
        self._follow_set()

    def _follow_set(self) -> None:
        result_set = self.result_set
        if result_set is None or self.layer is None:
            return
        own_set = self._layers.result_set_of(self.layer)
        if own_set is None:  # another tool has given it new data
            self.measure_again()
            return
        if own_set is not result_set:
            self._open(self.layer)
            self._on_change()
            return
        outcome = result_set.outcome
        if outcome is not self._wanted:
            self._wanted = outcome
            name = self.name
            self._start(lambda: sheet_of(outcome, name), self._take_sheet)
        self._on_change()

    def _take_sheet(self, sheet: Sheet) -> None:
        self.sheet = sheet

    def _take_classes(self, classes: Table) -> None:
        self.classes = classes

    def _start(self, compute: Callable[[], T], take: Callable[[T], None]) -> None:
        def work() -> Iterator[T]:
            yield compute()

        def deliver(result: T) -> None:
            self._is_working = False
            take(result)
            self._on_change()

        self._failure = ""
        self._is_working = True
        self._runner.start(work, deliver, self._fail)

    def _fail(self, problem: str) -> None:
        self._is_working = False
        self._failure = problem
        self._on_change()
