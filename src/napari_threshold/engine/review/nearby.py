"""A structure under settings that are a little stricter or laxer than its own."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...core.levels import Levels
from ...steps.background_level import background_level
from ...steps.kinds import Cuts
from ..decide import Decision

if TYPE_CHECKING:
    from ..structure import Structure

# Times the threshold's height above the background: about what two people's choices differ by.
_STRICTER = 1.25
_LAXER = 0.8


def nearby(structure: "Structure", stricter: bool) -> "Structure":
    """Return the structure with its thresholds and steps moved. No filter is run again."""
    by = _LAXER
    if stricter:
        by = _STRICTER
    decisions = dict(structure.decisions)
    for group, decision in structure.decisions.items():
        if decision.thresholds:
            decisions[group] = _moved(decision, structure.levels(group), structure.channel.dark, by)
    steps = tuple(step.nearby(stricter) for step in structure.plan.steps)
    return replace(structure, plan=replace(structure.plan, steps=steps), decisions=decisions)


def _moved(decision: Decision, levels: Levels, dark: bool, by: float) -> Decision:
    """Scale each threshold's distance from the background, so that no offset matters."""
    outermost = Cuts(levels, decision.thresholds, dark).outermost
    background = float(levels.value(background_level(levels, outermost, dark).median))
    moved = [np.float64(background + by * (float(cut) - background)) for cut in decision.thresholds]
    return replace(decision, thresholds=tuple(moved))
