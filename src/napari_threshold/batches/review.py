"""A person's own work on one scene. Every run keeps it, and applies it."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..core.arrays import AnyArray, Number
from ..image.canonical import CanonicalImage
from ..image.channels import stored_index
from ..image.stains import find_stain, plain_name
from ..objects.correction import Correction
from ..recipe.assay.assay import Assay
from ..recipe.recipe import Recipe
from .placement import Placement
from .reading import Reading
from .records import UNNAMED

_GIVEN = "given labels"
_GROWN = "distance from the seeds"


class Subject(NamedTuple):
    """What a structure shows: what its objects are made from, and their kind if that is known."""

    basis: str
    kind: str | None

    def is_like(self, other: "Subject") -> bool:
        """Tell whether a correction of the one says anything about the other."""
        kinds = {self.kind, other.kind} - {None}
        return self.basis == other.basis and len(kinds) <= 1


class SavedCorrection(NamedTuple):
    """A correction, and what it was made on."""

    correction: Correction
    subject: Subject


class Exclusion(NamedTuple):
    """Why a scene is left out, which may be empty, and what it was called at the time."""

    reason: str
    title: str


class OwnThreshold(NamedTuple):
    """A structure's thresholds in one scene, and a name for the values that they cut."""

    values: tuple[Number, ...]
    meaning: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Review:
    """All that a person decided about one scene. One that nobody looked at has an empty review.

    Attributes
    ----------
    corrections : mapping
        By structure. That of a plain recipe is `UNNAMED`.
    labels : mapping
        TZYX labels, by the structure that they stand in for.
    regions : array or None
        The TZYX regions of a plain recipe.
    reading : Reading or None
        None if the scene is read as the run says.
    placement : Placement or None
        None if it lay at the origin.
    has_intensities : bool
        False for labels that lay on no image. The scene is then blank, and only gives their grid.
    exclusion : Exclusion or None
        None if it is counted.
    thresholds : mapping
        By structure, those that stand in for the run's.
    """

    corrections: Mapping[str, SavedCorrection] = field(default_factory=dict)
    labels: Mapping[str, AnyArray] = field(default_factory=dict)
    regions: AnyArray | None = None
    reading: Reading | None = None
    placement: Placement | None = None
    has_intensities: bool = True
    exclusion: Exclusion | None = None
    thresholds: Mapping[str, OwnThreshold] = field(default_factory=dict)

    @property
    def has_saved_work(self) -> bool:
        """Whether it holds anything but an exclusion and thresholds."""
        if self.corrections or self.labels or not self.has_intensities:
            return True
        return any(part is not None for part in (self.regions, self.reading, self.placement))

    @property
    def is_empty(self) -> bool:
        """Whether it changes nothing."""
        return self.exclusion is None and not self.thresholds and not self.has_saved_work

    def corrections_for(
        self, recipe: Recipe | Assay, image: CanonicalImage, labelled: Container[str]
    ) -> dict[str, Correction]:
        """Return the corrections that hold. Those of nuclei must not be applied to spots."""
        holding = {}
        for name, (correction, subject) in self.corrections.items():
            now = subject_of(name, recipe, image, labelled)
            if now is not None and now.is_like(subject) and correction.shape == image.shape:
                holding[name] = correction
        return holding


NO_REVIEW = Review()


def subject_of(
    name: str, recipe: Recipe | Assay, image: CanonicalImage, labelled: Container[str]
) -> Subject | None:
    """Return what a structure shows; None if there is none of this name."""
    if name in labelled:
        return Subject(_GIVEN, None)
    if isinstance(recipe, Assay):
        definition = recipe.structures.get(name)
        if definition is None:
            return None
        if definition.grown_by_distance:
            return Subject(_GROWN, None)
        recipe = definition.recipe
    elif name != UNNAMED:
        return None
    return Subject(f"channel {channel_of(recipe, image)}", recipe.kind)


def channel_of(recipe: Recipe, image: CanonicalImage) -> int | str:
    """Return one spelling of a recipe's channel: its index, or the name of a stain or a blend."""
    wanted = recipe.channel
    if wanted is None and image.rgb:
        return "luminance"
    if wanted is None:
        return 0
    if isinstance(wanted, str) and find_stain(wanted, recipe.stains) is not None and image.rgb:
        return plain_name(wanted)
    index = stored_index(image, wanted)
    if index is None:
        return plain_name(str(wanted))
    return index
