"""Run assays on one image, keeping each structure until something that it depends on changes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from ...core.arrays import AnyArray
from ...core.notes import Note
from ...image.canonical import CanonicalImage
from ...objects.correction import Correction
from ...objects.objects import Objects
from ...objects.placing import Owners
from ...objects.seeds import Seeds
from ...recipe.assay.assay import Assay, naming, order_of_work
from ...recipe.assay.definition import Definition
from ...recipe.recipe import Recipe
from ..corrected import CorrectedStructure
from ..origins import Given, Grown
from ..segmenter import Segmenter
from ..structure import Structure, unthresholded
from .findings import Findings

Labels: TypeAlias = Mapping[str, AnyArray]  # TZYX, by the structure that they stand in for
Corrections: TypeAlias = Mapping[str, Correction]  # by structure

UNDEFINED = Definition(recipe=Recipe())  # of labels that the assay does not define


@dataclass(frozen=True, eq=False)
class _Place:
    """Where a structure is looked for."""

    parent: Objects | None
    segmenter: Segmenter


@dataclass(frozen=True, eq=False)
class _Kept:
    definition: Definition
    place: _Place
    seeds: Objects | None
    labels: AnyArray | None
    structure: Structure

    def is_made_from(
        self, definition: Definition, place: _Place, seeds: Objects | None, labels: AnyArray | None
    ) -> bool:
        same_inputs = self.place is place and self.seeds is seeds and self.labels is labels
        return same_inputs and self.definition == definition


@dataclass(frozen=True, eq=False)
class _Memory:
    """What was last computed, by structure.

    Each value is replaced whole, so that two threads may run assays at once.
    """

    places: dict[str, _Place] = field(default_factory=dict)
    kept: dict[str, _Kept] = field(default_factory=dict)
    corrected: dict[str, CorrectedStructure] = field(default_factory=dict)

    def copy(self) -> "_Memory":
        return _Memory(dict(self.places), dict(self.kept), dict(self.corrected))

    def forget(self, name: str) -> None:
        self.places.pop(name, None)
        self.kept.pop(name, None)
        self.corrected.pop(name, None)


class Analyzer:
    """The engine on one image, for an assay that may keep changing.

    Attributes
    ----------
    image : CanonicalImage
        What is analysed.
    """

    def __init__(
        self,
        image: CanonicalImage,
        corrections: Corrections | None = None,
        memory: _Memory | None = None,
    ) -> None:
        self.image = image
        self._corrections = corrections or {}
        self._memory = memory or _Memory()

    def with_corrections(self, corrections: Corrections) -> "Analyzer":
        """Return an analyzer that corrects these structures. The two share what they keep."""
        return Analyzer(self.image, corrections, self._memory)

    def fork(self) -> "Analyzer":
        """Return an analyzer that begins with what this one has kept, and then keeps its own."""
        return Analyzer(self.image, self._corrections, self._memory.copy())

    def run(self, assay: Assay, labels: Labels) -> Findings:
        """Return what a checked assay finds, once Auto has filled it in."""
        names = list(dict.fromkeys([*assay.structures, *order_of_work(assay), *labels]))
        structures = {name: self.structure(name, assay, labels) for name in names}
        for gone in self._memory.places.keys() - structures.keys():
            self._memory.forget(gone)
        return Findings(assay, self.image, structures)

    def structure(self, name: str, assay: Assay, labels: Labels) -> Structure:
        """Return one structure. Of the others, only those that it depends on are computed."""
        found = self._uncorrected(name, assay, labels)
        correction = self._corrections.get(name)
        if correction is None:
            return found
        owners = self._owners(name, assay, labels)
        last = self._memory.corrected.get(name)
        if last is not None and last.is_made_from(found, correction, owners):
            return last
        with naming("structure", name):
            structure = CorrectedStructure.of(found, correction, owners)
        self._memory.corrected[name] = structure
        return structure

    def _owners(self, name: str, assay: Assay, labels: Labels) -> Owners | None:
        """Return a structure's seeds, or else its parents."""
        definition = assay.structures.get(name, UNDEFINED)
        owner = definition.around or definition.inside
        if owner is None or name in labels:  # given labels have numbers and places of their own
            return None
        deleted = None
        if owner in self._corrections:
            deleted = self._corrections[owner].deleted
        objects = self.structure(owner, assay, labels).objects
        return Owners(objects, deleted, are_seeds=definition.around is not None)

    def _uncorrected(self, name: str, assay: Assay, labels: Labels) -> Structure:
        definition = assay.structures.get(name, UNDEFINED)
        place = self._place(name, assay, labels)
        own_labels = labels.get(name)
        seeds = None
        if definition.around is not None and own_labels is None:
            seeds = self.structure(definition.around, assay, labels).objects

        kept = self._memory.kept.get(name)
        if kept is not None and kept.is_made_from(definition, place, seeds, own_labels):
            return kept.structure
        grown = None
        if definition.around is not None and seeds is not None:
            grown = Grown(self._seeds(definition.around, assay, labels), definition.reach)
        with naming("structure", name):
            structure = _find(definition, place, grown, own_labels)
        self._memory.kept[name] = _Kept(definition, place, seeds, own_labels, structure)
        return structure

    def segmenter(self, name: str, assay: Assay, labels: Labels) -> Segmenter:
        """Return the engine for one structure. Its image has the parent's objects as regions."""
        return self._place(name, assay, labels).segmenter

    def _seeds(self, name: str, assay: Assay, labels: Labels) -> Seeds:
        """Return a structure's objects as seeds.

        Corrected labels lack those that the recipe dropped at the border. These are found again,
        or their neighbours would grow into their cells.
        """
        objects = self.structure(name, assay, labels).objects
        definition = assay.structures.get(name, UNDEFINED)
        if name not in labels or definition.asked is not None or not definition.sets_seeds_aside:
            return objects.as_seeds()
        with naming("structure", name):
            own = _find(definition, self._place(name, assay, labels), None, None)
        aside = own.objects.those_set_aside()
        rivals = aside.select(aside.pixels_in(objects.row_labels) == 0)
        return objects.as_seeds().with_rivals(rivals.row_labels)

    def _place(self, name: str, assay: Assay, labels: Labels) -> _Place:
        inside = assay.structures.get(name, UNDEFINED).inside
        parent = None
        if inside is not None:
            parent = self.structure(inside, assay, labels).objects
        place = self._memory.places.get(name)
        if place is None or place.parent is not parent:
            image = self.image
            if parent is not None:
                image = replace(image, regions=parent.labels)
            place = _Place(parent, Segmenter(image))
            self._memory.places[name] = place
        return place


def _find(
    definition: Definition, place: _Place, grown: Grown | None, labels: AnyArray | None
) -> Structure:
    image = place.segmenter.image
    recipe = definition.recipe
    if labels is not None:
        return unthresholded(_only_measuring(recipe), image, Given(labels))
    assert definition.auto is None, "Auto fills in an assay before it is run"

    if definition.grown_by_distance:
        return unthresholded(recipe, image, grown)
    if place.parent is not None and len(place.parent) == 0:
        nowhere = replace(image, notes=(*image.notes, _no_parent(definition)))
        return unthresholded(_only_measuring(recipe).replace(kind=recipe.kind), nowhere, grown)
    structure = place.segmenter.run(recipe)
    if grown is None:
        return structure
    return replace(structure, origin=grown)


def _only_measuring(recipe: Recipe) -> Recipe:
    """Return the recipe without all that would change given labels."""
    return Recipe(
        channel=recipe.channel,
        foreground=recipe.foreground,
        stains=recipe.stains,
        white=recipe.white,
        measure=recipe.measure,
    )


def _no_parent(definition: Definition) -> Note:
    return Note(
        "no_parent",
        f"There is no object of “{definition.inside}” to look inside.",
        "Check that structure first.",
    )
