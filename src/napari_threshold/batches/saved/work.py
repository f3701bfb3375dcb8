"""What a viewer holds of one image, to be saved."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ...core.arrays import AnyArray
from ...engine.assay.analyzer import Corrections, Labels
from ...image.canonical import CanonicalImage
from ...recipe.assay.assay import Assay
from ...recipe.assay.gate import Gate
from ...recipe.recipe import Recipe
from ..placement import Placement


@dataclass(frozen=True, eq=False, kw_only=True)
class Work:
    """An image, the settings that were tuned on it, and what was corrected.

    Attributes
    ----------
    title : str
        What the image is called if it has to be written.
    image : CanonicalImage
        With all the channels that are measured.
    unit : str or None
        That of its pixel size, if one is stated.
    own_types : mapping
        As in a `Reading`.
    path, scene
        The file and the scene that may hold its pixels, if any is known.
    file_axes : tuple of str
        What the axes of that file may have been taken to mean.
    only_structure : str
        What the structure of a plain recipe is called, in `corrections` too.
    opened_gates : mapping
        The gates as they came, if it was opened from the folder that it is saved in.
    labels, regions, placement, has_intensities
        As in a `Review`.
    """

    title: str
    image: CanonicalImage
    unit: str | None
    recipe: Recipe | Assay
    only_structure: str = ""
    own_types: Mapping[int, str] = field(default_factory=dict)
    path: Path | None = None
    scene: str | None = None
    file_axes: tuple[str, ...] = ()
    corrections: Corrections = field(default_factory=dict)
    opened_gates: Mapping[str, Gate] = field(default_factory=dict)
    labels: Labels = field(default_factory=dict)
    regions: AnyArray | None = None
    placement: Placement | None = None
    has_intensities: bool = True
