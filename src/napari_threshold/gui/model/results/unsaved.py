"""Which corrections exist nowhere but in their layer."""

from collections.abc import Iterable
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary, WeakSet, ref

from ....objects.correction import Correction

if TYPE_CHECKING:
    from .result_set import ResultSet

_SAVED: WeakSet[Correction] = WeakSet()
_HEIRS: "WeakKeyDictionary[Correction, ref[ResultSet]]" = WeakKeyDictionary()


def mark_as_saved(corrections: Iterable[Correction]) -> None:
    """Note that a results folder holds these corrections."""
    _SAVED.update(corrections)


def hand_down(result_set: "ResultSet") -> None:
    """Note that a new set begins with its corrections, so that an older layer may go."""
    for correction in result_set.snapshot.corrections.values():
        _HEIRS[correction] = ref(result_set)


def unsaved_structures(result_set: "ResultSet") -> list[str]:
    """Return the structures whose corrections would be lost with a set's layers."""
    names = []
    for name, correction in result_set.snapshot.corrections.items():
        is_handed_down = correction in _HEIRS and _HEIRS[correction]() is not result_set
        if correction not in _SAVED and not is_handed_down:
            names.append(name)
    return names


def has_unsaved_corrections(result_set: "ResultSet") -> bool:
    """Tell whether any correction would be lost with a set's layers."""
    return bool(unsaved_structures(result_set))
