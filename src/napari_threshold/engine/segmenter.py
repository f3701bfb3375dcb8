"""Run recipes on one image, keeping the prepared channel and its histograms while they hold."""

import math
from dataclasses import dataclass, replace

from ..core.histogram import Histogram
from ..core.memory import require
from ..image.canonical import CanonicalImage
from ..image.pixels import Channel
from ..recipe.plan import Plan, Scope, plan_of
from ..recipe.recipe import Recipe
from ..steps.kinds import Filter
from .decide import Solver, decide
from .groups import Group
from .prepare import Preparation, prepare
from .structure import Structure
from .survey import survey

# Bytes for each pixel, before any step adds its own.
_STORED_BYTES = 9  # the mask, the connected parts and the labels
_WORKING_BYTES = 8  # while a frame is labelled
_FILTERED_BYTES = 4  # the prepared channel


@dataclass(frozen=True)
class _Surveyed:
    preparation: Preparation
    scope: Scope
    channel: Channel
    histograms: dict[Group, Histogram]


class Segmenter:
    """The engine on one image, for a recipe that may keep changing.

    Attributes
    ----------
    image : CanonicalImage
        What is segmented.
    """

    def __init__(self, image: CanonicalImage) -> None:
        self.image = image
        self._solver = Solver()
        # Each is replaced whole, so that two threads may run recipes at once.
        self._surveyed: _Surveyed | None = None
        self._structure: Structure | None = None

    def run(self, recipe: Recipe) -> Structure:
        """Return the structure of `recipe`, or refuse at once if its objects would not fit."""
        plan = plan_of(recipe)
        last = self._structure
        if last is not None and last.recipe == recipe and last.plan == plan:
            return last
        if plan.has_sizes:
            plan.grid(self.image).pixel_size()  # refuses a length on an uncalibrated image
        if not self.image.lazy:
            require(self._bytes_needed(plan), "Segmenting this image")
        structure = self._decide(recipe, plan)
        self._structure = structure
        return structure

    def run_for_mask(self, recipe: Recipe) -> Structure:
        """Like `run`, for a caller that wants no objects and so needs no room for them."""
        return self._decide(recipe, plan_of(recipe))

    def _decide(self, recipe: Recipe, plan: Plan) -> Structure:
        surveyed = self._survey(plan)
        decisions = decide(surveyed.histograms, plan, self.image.frame_shape, self._solver)
        channel = replace(surveyed.channel, dark=plan.method.dark)
        return Structure(recipe, plan, self.image, channel, surveyed.histograms, decisions)

    def has_surveyed(self, recipe: Recipe) -> bool:
        """Tell whether `run` can decide without reading a pixel."""
        plan = plan_of(recipe)
        surveyed = self._surveyed
        if surveyed is None or surveyed.scope != plan.scope:
            return False
        return surveyed.preparation == Preparation.of(plan, self.image)

    def _survey(self, plan: Plan) -> _Surveyed:
        preparation = Preparation.of(plan, self.image)
        last = self._surveyed
        if last is None or last.preparation != preparation:
            channel = prepare(self.image, preparation)
        elif last.scope != plan.scope:
            channel = last.channel
        else:
            return last
        histograms = survey(channel, plan.scope)
        surveyed = _Surveyed(preparation, plan.scope, channel, histograms)
        self._surveyed = surveyed
        return surveyed

    def _bytes_needed(self, plan: Plan) -> int:
        """Return about how much memory it takes to get labels."""
        stored = _STORED_BYTES + sum(step.stored_bytes for step in plan.steps)
        if plan.steps_of(Filter):
            stored += _FILTERED_BYTES
        working = _WORKING_BYTES + max((step.working_bytes for step in plan.steps), default=0)
        return math.prod(self.image.frame_shape) * (self.image.frame_count * stored + working)
