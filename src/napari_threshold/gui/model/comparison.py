"""Every method's result side by side."""

from collections.abc import Callable
from functools import partial

from ...auto.compare import methods_for
from ...image.boxes import Box
from ...recipe.plan import plan_of
from ...steps.kinds import ThresholdEdit
from .cards import Card, cards_of
from .runners import Runner
from .snapshot import Snapshot
from .surroundings import Truth

_CAPTION = (
    "Click a method to use it. Each is shown before any clean-up. The pictures show the part in "
    "view: zoom in and press Compare again for a closer look."
)


class Comparison:
    """The cards so far, the best match with the truth first.

    Attributes
    ----------
    expected : int
        How many cards there will be.
    """

    def __init__(self, runner: Runner, notify: Callable[[], None]) -> None:
        self._runner = runner
        self._notify = notify
        self.shown = False
        self.caption = ""
        self.cards: list[Card] = []
        self.expected = 0

    @property
    def thresholds(self) -> list[float]:
        """Those of the global methods, to mark on the histogram."""
        return [threshold for card in self.cards for threshold in card.thresholds]

    def start(self, snapshot: Snapshot, box: Box, truth: Truth | None, field: Box) -> None:
        """Compare the methods in `box`, with pictures of the `field` that is in view."""
        self.shown = True
        self.cards = []
        self.expected = len(methods_for(snapshot.recipe))
        self.caption = _CAPTION
        if field != box:
            self.caption += " The figures include what is out of view."
        if truth is None:
            self.caption += " To rank the methods, choose a truth under Learn."
        else:
            self.caption += " The best match with the truth comes first."
        if plan_of(snapshot.recipe).steps_of(ThresholdEdit):
            self.caption += " The settings under Adjust may then move the threshold."
        self._runner.start(partial(cards_of, snapshot, box, field, truth), self._add, self._fail)

    def close(self) -> None:
        """Stop, and forget the cards."""
        self._runner.cancel()
        if self.shown:
            self.shown = False
            self.cards = []
            self._notify()

    def _add(self, card: Card) -> None:
        worse = [other for other in self.cards if other.dice < card.dice]
        self.cards.insert(len(self.cards) - len(worse), card)
        self._notify()

    def _fail(self, problem: str) -> None:
        self.caption = problem
        self._notify()
