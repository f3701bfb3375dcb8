"""Stage two: turn each group's histogram into thresholds and notes, reading no pixel."""

from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Number
from ..core.fit import Fit
from ..core.histogram import Histogram
from ..core.levels import Levels
from ..core.notes import Note, ThresholdError
from ..core.progress import steps
from ..methods import trust
from ..methods.config import MethodConfig
from ..methods.surface import Surface
from .groups import Group
from .recipes.recipe import Adjust, Recipe

_IN_THE_NOISE = Note(
    "noise",
    "The method's threshold lay in the background's noise, and was moved out of it.",
    "Look at the image: it may be blank, or its objects sparse or faint.",
)


@dataclass(frozen=True)
class Verdict:
    """What was decided for one group. With neither thresholds nor a surface, it has no class."""

    notes: tuple[Note, ...]
    thresholds: tuple[Number, ...] = ()
    surface: Surface | None = None
    weak: Number | None = None  # the second threshold of hysteresis
    flat: bool = False  # neither class is foreground


def decide(
    histograms: dict[Group, Histogram], recipe: Recipe, shape: tuple[int, ...]
) -> dict[Group, Verdict]:
    """Return each group's verdict. A group that fails is noted, unless all of them do."""
    choice, verdicts, errors = recipe._choice, {}, []
    shape = (1, *shape[1:]) if recipe.scope == "plane" else shape
    for group in steps(list(histograms)):
        try:
            if choice.method.local:
                surface, notes = choice.surface(histograms[group], shape)
                verdicts[group] = Verdict(notes, surface=surface)
            else:
                verdicts[group] = _adjusted(choice.fit(histograms[group]), choice, recipe.adjust)
        except ThresholdError as error:
            errors.append(error)
            verdicts[group] = Verdict((Note("no_threshold", str(error), "It is left empty."),))
    if len(errors) == len(histograms):
        raise errors[0] if errors else ThresholdError("The regions are empty. Draw or paint one.")
    return verdicts


def _adjusted(fit: Fit, choice: MethodConfig, adjust: Adjust) -> Verdict:
    levels, dark, notes = fit._levels, choice.dark, []
    cuts = [t if adjust.factor == 1 else np.float64(t * adjust.factor) for t in fit.thresholds]
    outer = 0 if dark else -1
    if adjust.noise and len(levels) > 1:
        clear = beyond_noise(levels, cuts[outer], adjust.noise, dark)
        kept, before = (_selected(levels, t, dark) for t in (clear, cuts[outer]))
        notes += [_IN_THE_NOISE] * bool(kept < 0.1 * before)
        cuts[outer] = clear
    for bound, pick, name in (adjust.lower, max, "lower"), (adjust.upper, min, "upper"):
        if bound is not None and (held := [pick(t, np.float64(bound)) for t in cuts]) != cuts:
            message = f"The threshold was held at its {name} bound, {bound:g}."
            cuts, remedy = held, "Check that the field is blank, or the bound is right."
            notes.append(Note("bounded", message, remedy))
    kept_notes = fit.notes
    if tuple(cuts) != fit.thresholds:  # the doubts were about the method's own threshold
        stale = trust.doubts(levels, fit.thresholds, dark, choice.name == "manual")
        fresh = trust.doubts(levels, tuple(cuts), dark, choice.name == "manual")
        kept_notes = (*(note for note in fit.notes if note not in stale), *fresh)
    weak = None
    if adjust.hysteresis:
        ground = levels.value(_background(levels, cuts[outer], dark)[0])
        weak = np.float64(cuts[outer] + (1 - adjust.hysteresis) * (ground - cuts[outer]))
    return Verdict((*kept_notes, *notes), tuple(cuts), weak=weak, flat=choice.selects_nothing(fit))


def _selected(levels: Levels, threshold: Number, dark: bool) -> float:
    lower = float(levels.counts[: levels.below(threshold)].sum())
    return lower if dark else levels.total - lower


def _background(levels: Levels, threshold: Number, dark: bool) -> tuple[float, float]:
    """Return the background's median position, and its spread on the side without objects."""
    share = 1 - _selected(levels, threshold, dark) / levels.total
    middle, side = (levels.quantile(1 - q * share if dark else q * share) for q in (0.5, 0.16))
    return levels.x[middle], abs(levels.x[middle] - levels.x[side])


def beyond_noise(levels: Levels, threshold: Number, deviations: float, dark: bool) -> Number:
    """Return `threshold`, moved if need be to some deviations from the background.

    A threshold within the noise hides part of it, so the estimate is repeated as it moves.
    """
    crowded = _selected(levels, threshold, dark) > 2 / 3 * levels.total
    if crowded and not trust.is_one_population(levels):
        return threshold  # what little background there is consists of edges, not noise
    for _ in range(5):
        middle, spread = _background(levels, threshold, dark)
        limit = levels.value(middle + (-deviations if dark else deviations) * spread)
        threshold = min(threshold, limit) if dark else max(threshold, limit)
    return threshold


def gather_notes(verdicts: dict[Group, Verdict]) -> tuple[Note, ...]:
    """Return one note of each kind, saying where it applies if there are several groups."""
    found: dict[str, list[tuple[Group, Note]]] = {}
    for group, verdict in verdicts.items():
        for note in verdict.notes:
            found.setdefault(note.code, []).append((group, note))
    notes = []
    for (first, note), *others in found.values():
        more = f" and {len(others)} more of {len(verdicts)}" if others else ""
        where = f"In {first}{more}: " if len(verdicts) > 1 else ""
        notes.append(replace(note, message=where + note.message))
    return tuple(notes)
