"""Decide: turn each group's histogram into thresholds and notes, reading no pixel."""

from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Number
from ..core.histogram import Histogram
from ..core.levels import Levels
from ..core.notes import Note, ThresholdError
from ..core.progress import with_progress
from ..methods import advice, trust
from ..methods.config import MethodConfig, Solution
from ..methods.surface import Surface
from ..recipe.plan import Plan
from ..steps.kinds import Cuts, ThresholdEdit
from .groups import Group
from .peak_notes import EQUAL_PEAKS, NO_PEAKS, peak_doubts
from .review.expectations import telling_notes


@dataclass(frozen=True)
class Decision:
    """What was decided for one group. With neither thresholds nor a surface, it stays empty.

    Attributes
    ----------
    thresholds : tuple of numbers
        Those of a global method, from low to high.
    surface : Surface or None
        Those of a local method.
    flat : bool
        Whether all pixels are equal, so that neither class is foreground.
    notes : tuple of Note
        The doubts that the histogram raises.
    """

    thresholds: tuple[Number, ...] = ()
    surface: Surface | None = None
    flat: bool = False
    notes: tuple[Note, ...] = ()


class Solver:
    """Runs global methods, and keeps its last answer: most changes of a recipe ask for it again."""

    def __init__(self) -> None:
        self._last: tuple[Histogram, MethodConfig, Solution] | None = None

    def solve(self, histogram: Histogram, config: MethodConfig) -> Solution:
        """Return what the method makes of the histogram."""
        if self._last is not None:
            last_histogram, last_config, solution = self._last
            if last_histogram is histogram and last_config == config:
                return solution
        solution = config.solve(histogram)
        if not config.manual:
            self._last = (histogram, config, solution)
        return solution


def decide(
    histograms: dict[Group, Histogram],
    plan: Plan,
    frame_shape: tuple[int, ...],
    solver: Solver | None = None,
) -> dict[Group, Decision]:
    """Return each group's decision. A group that fails is noted, unless all of them do."""
    if not histograms:
        raise ThresholdError("The regions are empty. Draw or paint one.")
    if plan.scope == "plane":
        frame_shape = (1, *frame_shape[1:])

    solver = solver or Solver()
    decisions = {}
    errors = []
    for group in with_progress(list(histograms)):
        try:
            if plan.method.local:
                surface, notes = plan.method.surface(histograms[group], frame_shape)
                decisions[group] = Decision(surface=surface, notes=notes)
            elif plan.counts_peaks:
                decisions[group] = _decide_on_peaks(histograms[group], plan)
            else:
                decisions[group] = _decide_globally(histograms[group], plan, solver)
        except ThresholdError as error:
            errors.append(error)
            failure = Note("no_threshold", str(error), "It is left empty.")
            decisions[group] = Decision(notes=(failure,))
    if len(errors) == len(histograms):
        raise errors[0]
    in_use = _in_use(plan)
    for group, decision in decisions.items():
        notes = telling_notes(decision.notes, plan.kind)
        notes = tuple(advice.fitted_to(note, in_use) for note in notes)
        decisions[group] = replace(decision, notes=notes)
    return decisions


def _in_use(plan: Plan) -> set[str]:
    """Return the names of the method and of the settings that are on, which need no advising."""
    names = {setting.name for step in plan.steps for setting in step.changed_settings()}
    names.add(plan.method.name)
    if plan.kind is not None:
        names.add("kind")
    if "flatten" in names:  # which takes the background away too
        names.add("background")
    return names


def _decide_globally(histogram: Histogram, plan: Plan, solver: Solver) -> Decision:
    config = plan.method
    solution = solver.solve(histogram, config)
    cuts = _edited(Cuts(solution.levels, solution.thresholds, config.dark), plan)

    notes = solution.notes
    if cuts.thresholds != solution.thresholds:  # some doubts were about the method's own
        manual = config.manual
        stale = trust.doubts(solution.levels, solution.thresholds, config.dark, manual)
        fresh = trust.doubts(solution.levels, cuts.thresholds, config.dark, manual)
        notes = (*(note for note in notes if note not in stale), *fresh)
    return Decision(cuts.thresholds, flat=solution.flat, notes=notes + cuts.notes)


def _decide_on_peaks(histogram: Histogram, plan: Plan) -> Decision:
    config = plan.method
    if not histogram.counts.any():
        return Decision(flat=True, notes=(NO_PEAKS,))
    solution = config.solve(histogram)
    thresholds = solution.thresholds
    on_pixels = trust.doubts(Levels(histogram), thresholds, config.dark, config.manual)
    notes = tuple(note for note in solution.notes if note not in on_pixels)
    if solution.flat:  # unlike equal pixels, equal peaks do stand out from their surroundings
        notes += (EQUAL_PEAKS,)
        if not config.dark:
            thresholds = (np.nextafter(np.float64(solution.levels.bottoms[0]), -np.inf),)
    cuts = _edited(Cuts(solution.levels, thresholds, config.dark, of_peaks=True), plan)
    return Decision(cuts.thresholds, notes=notes + peak_doubts(cuts, config.manual) + cuts.notes)


def _edited(cuts: Cuts, plan: Plan) -> Cuts:
    for edit in plan.steps_of(ThresholdEdit):
        cuts = edit.apply(cuts)
    return cuts
