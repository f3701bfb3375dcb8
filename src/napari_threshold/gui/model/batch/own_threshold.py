"""A threshold for the image under review alone: a look at what it gives, before it is kept."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ....batches.records import UNNAMED
from ....batches.remarks import counted
from ....core.arrays import Number
from ....core.notes import ThresholdError
from ....recipe.edits import with_thresholds
from ..assay_draft import Basis
from ..editor import Draft
from ..numbers import format_value, parse_numbers
from ..results.reopening import tab_name
from ..runners import Runner
from ..snapshot import Outcome, Snapshot
from .viewing import Viewing, start


class Trial:
    """What is typed, and its objects in the viewer. Nothing is written.

    Attributes
    ----------
    values : tuple of numbers
        Those that are typed, once their objects are in sight.
    """

    def __init__(self, viewing: Viewing, runner: Runner, say: Callable[[str], None]) -> None:
        self._viewing = viewing
        self._runner = runner
        self._say = say
        self._chosen = UNNAMED
        self.text = ""
        self.values: tuple[Number, ...] = ()

    def structures(self, names: list[str]) -> list[str]:
        """Return those of an image's structures that have a threshold."""
        results = self._viewing.last_reopened
        if results is None:
            return []
        tabs = results.snapshot.structures.tabs
        thresholded = [tab.name for tab in tabs if tab.basis is Basis.THRESHOLD]
        return [name for name in names if tab_name(name) in thresholded]

    def chosen_among(self, structures: list[str]) -> str:
        """Return the structure whose threshold it is."""
        if self._chosen in structures or not structures:
            return self._chosen
        return structures[0]

    def choose(self, structure: str) -> None:
        """Go to another structure's threshold."""
        self._chosen = structure
        self.end()
        self._say("")

    def end(self) -> None:
        """Forget what is typed, and show the labels again."""
        self._runner.cancel()
        self.text = ""
        self.values = ()
        self._viewing.stage.end_trial()

    def type(self, structure: str, text: str) -> None:
        """Show what a threshold gives."""
        results = self._viewing.results
        if results is None or not text.strip():
            self.end()
            self._say("")
            return
        self.text = text
        self.values = ()
        name = tab_name(structure)
        try:
            snapshot = results.fresh_snapshot().opened(name)
            values = _thresholds_in(text, snapshot.recipe.classes)
            snapshot = _with_thresholds(snapshot, values)
        except ThresholdError as error:
            self._refuse(str(error))
            return
        before = len(results.outcome.results[name].table)
        start(self._runner, snapshot.outcome, partial(self._show, values, before), self._refuse)
        self._say("")

    def _show(self, values: tuple[Number, ...], before: int, outcome: Outcome) -> None:
        name = outcome.snapshot.tab.name
        self.values = values
        self._viewing.stage.show_trial(outcome, name, f"With threshold {format_value(values)}")
        count = counted(len(outcome.results[name].table), "object")
        self._say(f"This threshold gives {count}, in place of {before:,}. It is not kept yet.")

    def _refuse(self, problem: str) -> None:
        self._runner.cancel()
        self._viewing.stage.end_trial()
        self._say(problem)


def _thresholds_in(text: str, classes: int) -> tuple[Number, ...]:
    words = parse_numbers(text, comma_separates=classes > 2)
    numbers = tuple(word for word in words if not isinstance(word, str))
    if len(numbers) != len(words) or len(numbers) != classes - 1:
        raise ThresholdError(f"Type {counted(classes - 1, 'number')} as the threshold.")
    return numbers


def _with_thresholds(snapshot: Snapshot, values: tuple[Number, ...]) -> Snapshot:
    tab = replace(snapshot.tab, draft=Draft(with_thresholds(snapshot.recipe, values)))
    source = snapshot.source.fork()  # the results may be at work with theirs
    return replace(snapshot, source=source, structures=snapshot.structures.with_tab(tab))
