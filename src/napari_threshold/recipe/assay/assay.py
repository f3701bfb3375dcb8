"""Several structures, how they lie in each other, and the gates on their measurements."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any, Self, TypeVar

from ...core.notes import ThresholdError, unknown
from ...core.spelling import simplify
from .. import storage
from ..model import FrozenDict
from ..recipe import Recipe
from ..unused import not_given_by_hand
from .definition import Definition
from .gate import Gate
from .names import check_names

T = TypeVar("T")

MAX_STRUCTURES = 16
MAX_GATES = 32
_PARTS = ("structures", "gates")


@dataclass(frozen=True, init=False, repr=False)
class Assay:
    """Several structures in one image, and gates on them. Immutable; see docs/assays.md.

    Parameters
    ----------
    structures : dict
        Up to 16, by name. Each is a `Recipe`, or a dict with any of a recipe's fields, such as
        ``channel``, ``method`` and ``objects``, and these:

        - ``auto``: the kind for which Auto fills in the fields that are left out: "nuclei",
          "cells", "spots", "filaments", "rods", "label_free" or "area";
        - ``inside``: the structure within whose objects it is found;
        - ``around``: the structure from whose objects it is grown, one for each;
        - ``reach``: how far it grows at most, in its ``unit``.
    gates : dict, optional
        Up to 32, by name. Each is a dict with the ``structure``, the column to ``measure``, and
        optionally a ``method`` (any global one, or ``manual``), ``params`` and ``foreground``.

    Examples
    --------
    >>> assay = Assay(
    ...     structures={
    ...         "nuclei": {"auto": "nuclei", "channel": "DAPI"},
    ...         "foci": {"auto": "spots", "channel": "H2AX", "inside": "nuclei"},
    ...     }
    ... )
    >>> list(assay.structures)
    ['nuclei', 'foci']
    """

    structures: Mapping[str, Definition]
    gates: Mapping[str, Gate]

    def __init__(
        self, structures: Mapping[str, Any], gates: Mapping[str, Any] | None = None
    ) -> None:
        definitions = _each(structures, "structure", MAX_STRUCTURES, Definition.of)
        checked_gates = _each(gates or {}, "gate", MAX_GATES, Gate.of)
        if not definitions and not checked_gates:
            raise ThresholdError("The assay is empty. Give it a structure.")
        check_names([*definitions, *checked_gates])
        object.__setattr__(self, "structures", definitions)
        object.__setattr__(self, "gates", checked_gates)
        order_of_work(self)  # refuses a cycle

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it as YAML: of a structure with ``auto`` what was given, of others every value."""
        storage.save(stored_assay(self), path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read an assay that `save` wrote or a person edited."""
        stored = storage.load(path)
        try:
            return cls(**_parts_of(stored))
        except ThresholdError as error:
            raise ThresholdError(f"Cannot use {path}. {error}") from None

    def __repr__(self) -> str:
        return f"<Assay of {', '.join([*self.structures, *self.gates])}>"


def _each(given: object, noun: str, most: int, check: Callable[[object], T]) -> Mapping[str, T]:
    if not isinstance(given, Mapping):
        raise ThresholdError(f"{noun}s should give each by its name, not be {given!r:.60}.")
    if len(given) > most:
        raise ThresholdError(f"An assay can have {most} {noun}s, and this has {len(given):,}.")
    checked = {}
    for name, fields in given.items():
        with naming(noun, name):
            checked[name] = check(fields)
    return FrozenDict(checked)


@contextmanager
def naming(noun: str, name: str) -> Iterator[None]:
    """Say in a refusal within this block which structure or gate it is about."""
    try:
        yield
    except ThresholdError as error:
        raise ThresholdError(f"In the {noun} {name!r:.60}: {error}") from None


def _parts_of(stored: storage.StoredRecipe) -> dict[str, Any]:
    if not stored.is_assay:
        raise ThresholdError("It has no structures. If it is a plain recipe, use Recipe.load.")
    parts = {}
    for name, part in stored.fields.items():
        if simplify(name) not in _PARTS:
            raise unknown("part of an assay", name, _PARTS)
        parts[simplify(name)] = part
    if stored.saved_by_program:  # it lists every value, whatever a person meant to set
        parts["structures"] = _each(parts["structures"], "structure", MAX_STRUCTURES, _as_saved)
    return parts


def _as_saved(fields: object) -> Definition:
    definition = Definition.of(fields)
    if definition.auto is not None:
        return definition
    return definition.filled_with(not_given_by_hand(definition.recipe))


def stored_assay(assay: Assay) -> dict[str, Any]:
    """Return the assay as plain data."""
    return {
        "structures": {name: each.stored_fields() for name, each in assay.structures.items()},
        "gates": {name: gate.model_dump(mode="json") for name, gate in assay.gates.items()},
    }


def assay_as_saved(parts: dict[str, Any]) -> Assay:
    """Return the assay that `stored_assay` gave as plain data."""
    return Assay(**_parts_of(storage.StoredRecipe(parts, saved_by_program=True)))


def load_recipe_or_assay(path: str | os.PathLike[str]) -> Recipe | Assay:
    """Read whichever the file holds."""
    if storage.load(path).is_assay:
        return Assay.load(path)
    return Recipe.load(path)


def order_of_work(assay: Assay) -> list[str]:
    """Return every structure that the assay names, each after those that it depends on."""
    needs = {name: definition.depends_on for name, definition in assay.structures.items()}
    for gate in assay.gates.values():
        needs.setdefault(gate.structure, [])
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        _, cycle = error.args
        raise ThresholdError(
            f"The structures depend on each other in a cycle: {' → '.join(cycle)}. "
            "Remove one inside or around."
        ) from None


def with_definition(assay: Assay, name: str, definition: Definition) -> Assay:
    """Return the assay with one structure changed or added."""
    return Assay({**assay.structures, name: definition}, assay.gates)


def checked_assay(assay: object) -> Assay:
    """Refuse anything but an assay."""
    if not isinstance(assay, Assay):
        raise ThresholdError(
            f"{assay!r:.60} is not an Assay. Pass Assay(structures=...) or Assay.load(path)."
        )
    return assay
