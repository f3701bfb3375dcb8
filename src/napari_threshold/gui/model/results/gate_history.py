"""The changes of a result set's gates that can be undone, in order with its corrections."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ....engine.assay.analyzer import Corrections
from ....objects.correction import Correction
from ....recipe.assay.gate import Gate


@dataclass(frozen=True)
class GateChange:
    """The `gates` to go to, and the `corrections` that there were when they were left.

    Corrections are in napari's history of each layer, which Ctrl+Z also moves. So a change knows
    its turn by the state of the layer, and not by counting steps.
    """

    gates: Mapping[str, Gate]
    corrections: Corrections


@dataclass
class GateHistory:
    """Two stacks of changes. The last of each is the next to be made."""

    to_undo: list[GateChange] = field(default_factory=list)
    to_redo: list[GateChange] = field(default_factory=list)


def is_due(changes: list[GateChange], name: str, corrections: Corrections) -> bool:
    """Tell whether the next of some changes comes before any step of a structure's layer."""
    return bool(changes) and are_alike(changes[-1].corrections.get(name), corrections.get(name))


def are_alike(first: Correction | None, second: Correction | None) -> bool:
    """Tell whether two corrections change the same pixels in the same way."""
    if first is None or second is None:
        return first is second
    return first.erased.equals(second.erased) and first.drawn.equals(second.drawn)
