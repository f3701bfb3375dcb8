"""Every method's mask side by side."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from ...auto.compare import MethodTrial, try_methods
from ...core.arrays import Array
from ...core.blocks import compute
from ...display.picture import outlined
from ...engine.view import View
from ...image.boxes import Box
from ...image.channels import pick_channel
from ...methods.declaration import METHODS
from ...recipe.plan import plan_of
from ...steps.kinds import ThresholdEdit
from .runners import Runner
from .snapshot import Snapshot
from .surroundings import Truth

PICTURE_SIDE = 150  # screen pixels
_CAPTION = "Each method on the visible pixels, before any clean-up."


@dataclass(frozen=True, kw_only=True, eq=False)
class Card:
    """One method's result: an RGB picture, its figures in words, and a tooltip."""

    method: str
    threshold: float
    dice: float
    picture: Array
    text: str
    tip: str


class Comparison:
    """The cards so far, the best match with the truth first."""

    def __init__(self, runner: Runner, notify: Callable[[], None]) -> None:
        self._runner = runner
        self._notify = notify
        self.shown = False
        self.caption = ""
        self.cards: list[Card] = []

    @property
    def thresholds(self) -> list[float]:
        """Those of the global methods, to mark on the histogram."""
        return [card.threshold for card in self.cards if math.isfinite(card.threshold)]

    def start(self, snapshot: Snapshot, box: Box, truth: Truth | None) -> None:
        """Compare the methods in `box`."""
        self.shown = True
        self.cards = []
        if truth is None:
            self.caption = f"{_CAPTION} To rank them, choose a truth under Learn."
        else:
            self.caption = f"{_CAPTION} The best match with the truth comes first."
        if plan_of(snapshot.recipe).steps_of(ThresholdEdit):
            self.caption += " The settings under Adjust may then move the threshold."
        self._runner.start(partial(_cards, snapshot, box, truth), self._add, self._fail)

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


def _cards(snapshot: Snapshot, box: Box, truth: Truth | None) -> Iterator[Card]:
    segmenter = snapshot.segmenter()
    recipe = snapshot.recipe
    right = None
    known = None
    if truth is not None:
        right = compute(segmenter.image.align(truth.labels, "truth")[box])
    if truth is not None and truth.known is not None:
        known = compute(segmenter.image.align(truth.known, "truth")[box])

    plan = plan_of(recipe)
    if plan.counts_peaks:  # a spot filter's response hardly shows where the spots lie
        values = compute(pick_channel(segmenter.image.crop(box), plan.channel).values)[0]
    else:
        values = View(segmenter.run(recipe), box).values
    middle = len(values) // 2
    for trial in try_methods(segmenter, recipe, box, right, known):
        tips = [METHODS[trial.method].advice, *(note.message for note in trial.notes)]
        mask = trial.mask[0, middle]
        yield Card(
            method=trial.method,
            threshold=float(trial.threshold),
            dice=trial.dice,
            picture=outlined(
                values[middle], mask, PICTURE_SIDE, fill=True, spots=plan.counts_peaks
            ),
            text=_in_words(trial),
            tip="\n".join(tips),
        )


def _in_words(trial: MethodTrial) -> str:
    method = METHODS[trial.method]
    title = method.label
    if trial.notes:
        title += " (!)"
    threshold = f"{trial.threshold:.5g}"
    if method.local:
        threshold = "local"
    lines = [title, f"{threshold} · {100 * trial.foreground_share:.1f} % · {trial.count:,} obj."]
    if not math.isnan(trial.dice):
        lines.append(f"Dice {trial.dice:.3f}")
    return "\n".join(lines)
