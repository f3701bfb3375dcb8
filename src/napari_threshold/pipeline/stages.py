"""Run the stages in order, keeping each one's result until a field that it reads changes."""

import math

from ..core.histogram import Histogram
from ..core.memory import require
from .decide import decide
from .groups import Group
from .prepare import Signal, signal_key, signal_of
from .recipes.recipe import Prepare, Recipe
from .recipes.sizes import has_sizes
from .result import Result
from .stack import Stack
from .survey import survey


def _working_bytes(stack: Stack, recipe: Recipe) -> int:
    """Return about how much memory it takes to get labels: some for each frame, more for one."""
    filtered = recipe.prepare != Prepare(size=recipe.prepare.size) or bool(recipe.adjust.edge)
    kept = 9 + 4 * filtered + 8 * recipe.objects.split
    passing = 8 + 8 * filtered + 16 * recipe.objects.split
    return math.prod(stack.shape[1:]) * (stack.shape[0] * kept + passing)


class Stages:
    """The path from one image to results, for a recipe that may keep changing."""

    def __init__(self, stack: Stack) -> None:
        self.stack = stack
        self._signal: tuple[object, Signal] | None = None
        self._survey: tuple[object, dict[Group, Histogram]] | None = None
        self._result: Result | None = None

    def signal(self, recipe: Recipe) -> Signal:
        """Return the prepared channel."""
        key, kept = signal_key(recipe), self._signal
        if kept is None or kept[0] != key:
            self._signal = kept = key, signal_of(self.stack, recipe)
        return kept[1]

    def surveyed(self, recipe: Recipe) -> bool:
        """Tell whether `run` can decide without reading a pixel."""
        return self._survey is not None and self._survey[0] == (signal_key(recipe), recipe.scope)

    def run(self, recipe: Recipe) -> Result:
        """Return the result of `recipe`."""
        if has_sizes(recipe):
            self.stack.pixel(recipe.unit)  # refuses a length on an uncalibrated image at once
        if (last := self._result) is not None and last.recipe == recipe:
            return last
        if not self.stack.lazy:
            require(_working_bytes(self.stack, recipe), "Segmenting this image")
        signal, kept = self.signal(recipe), self._survey
        key = signal_key(recipe), recipe.scope
        if kept is None or kept[0] != key:
            self._survey = kept = key, survey(lambda: [signal], recipe.scope)
        verdicts = decide(kept[1], recipe, self.stack.shape[1:])
        self._result = result = Result(recipe, self.stack, signal, kept[1], verdicts)
        return result
