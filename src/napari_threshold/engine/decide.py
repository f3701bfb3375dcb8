"""Decide: turn each group's histogram into thresholds and notes, reading no pixel."""

from dataclasses import dataclass

from ..core.arrays import Number
from ..core.histogram import Histogram
from ..core.notes import Note, ThresholdError
from ..core.progress import with_progress
from ..methods import trust
from ..methods.surface import Surface
from ..recipe.plan import Plan
from ..steps.kinds import Cuts, ThresholdEdit
from .groups import Group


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


def decide(
    histograms: dict[Group, Histogram], plan: Plan, frame_shape: tuple[int, ...]
) -> dict[Group, Decision]:
    """Return each group's decision. A group that fails is noted, unless all of them do."""
    if not histograms:
        raise ThresholdError("The regions are empty. Draw or paint one.")
    if plan.scope == "plane":
        frame_shape = (1, *frame_shape[1:])

    decisions = {}
    errors = []
    for group in with_progress(list(histograms)):
        try:
            if plan.method.local:
                surface, notes = plan.method.surface(histograms[group], frame_shape)
                decisions[group] = Decision(surface=surface, notes=notes)
            else:
                decisions[group] = _decide_globally(histograms[group], plan)
        except ThresholdError as error:
            errors.append(error)
            failure = Note("no_threshold", str(error), "It is left empty.")
            decisions[group] = Decision(notes=(failure,))
    if len(errors) == len(histograms):
        raise errors[0]
    return decisions


def _decide_globally(histogram: Histogram, plan: Plan) -> Decision:
    config = plan.method
    solution = config.solve(histogram)
    cuts = Cuts(solution.levels, solution.thresholds, config.dark)
    for edit in plan.steps_of(ThresholdEdit):
        cuts = edit.apply(cuts)

    notes = solution.notes
    if cuts.thresholds != solution.thresholds:  # some doubts were about the method's own
        manual = config.manual
        stale = trust.doubts(solution.levels, solution.thresholds, config.dark, manual)
        fresh = trust.doubts(solution.levels, cuts.thresholds, config.dark, manual)
        notes = (*(note for note in notes if note not in stale), *fresh)
    return Decision(cuts.thresholds, flat=solution.flat, notes=notes + cuts.notes)
