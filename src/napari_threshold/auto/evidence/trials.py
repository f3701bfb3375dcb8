"""What a recipe finds in a sample: its notes, and its typical object."""

import math
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array
from ...core.notes import ThresholdError
from ...core.progress import report
from ...engine.segmenter import Segmenter
from ...engine.structure import Structure
from ...image.canonical import CanonicalImage
from ...objects.distance import distance
from ...recipe.recipe import Recipe

_WIDEST_BALL = 1.5  # times the largest ball inside an object: a clump has no larger radius
_NOISE_LAG = 4  # pixels: differences this far see the noise, but not the smoothing or the shading
_NOISE_EVERY = 3
_BACKGROUND_EVERY = 7


@dataclass(frozen=True)
class TypicalObject:
    """What the objects of a trial are like. Lengths are in pixel widths.

    Attributes
    ----------
    elongation : float
        Its size over that of the largest ball inside it.
    roundness : float
        Its circularity; 1 in 3-D.
    contrast, noise : float
        Its prepared intensity above the background, and the grain there.
    count : int
        How many there are.
    coverage : float
        The share of the sample that they fill.
    """

    radius: float
    elongation: float = 1
    roundness: float = 1
    contrast: float = 0
    noise: float = 0
    count: int = 0
    coverage: float = 0


def note_codes(sample: CanonicalImage, recipe: Recipe) -> set[str]:
    """Return the codes of the notes that the histogram gives `recipe`; none if it is refused."""
    try:
        return {note.code for note in Segmenter(sample).run(recipe).quick_notes}
    except ThresholdError:
        return set()


def typical_object(sample: CanonicalImage, recipe: Recipe) -> TypicalObject | None:
    """Segment the sample, and describe its objects; None if it has none, or no background."""
    report(0, 1)  # a chance to cancel
    try:
        structure = Segmenter(sample).run(recipe)
    except ThresholdError:  # no pixel here; the real run will say so
        return None
    if len(structure.objects) == 0 or np.all(structure.mask):
        return None
    return _describe(structure)


def _describe(structure: Structure) -> TypicalObject:
    objects = structure.objects
    grid = structure.image.grid()
    labels = np.asarray(objects.labels[0])
    values = np.asarray(structure.channel.values[0])
    inside = labels != 0

    sizes = objects.inventory.sizes * math.prod(grid.aspect[-grid.ndim :])
    if grid.ndim == 2:
        outer_radii = (sizes / math.pi) ** (1 / 2)
        roundness = np.average(objects.table["circularity"], weights=sizes)
    else:
        outer_radii = (sizes / math.pi * 0.75) ** (1 / 3)
        roundness = 1
    inner_radii = np.zeros(len(objects), np.float32)
    np.maximum.at(inner_radii, labels[inside] - 1, distance(inside, grid.aspect)[inside])

    def typical(measure: Array) -> float:
        # Weighted by radius: specks outnumber objects, and by area one blob would outweigh them.
        return float(np.quantile(measure, 0.5, weights=outer_radii, method="inverted_cdf"))

    return TypicalObject(
        radius=typical(np.minimum(outer_radii, _WIDEST_BALL * inner_radii)),
        elongation=typical(outer_radii / inner_radii) ** grid.ndim,
        roundness=float(roundness),
        contrast=float(abs(np.median(values[inside]) - _background(values[~inside]))),
        noise=_noise(values),
        count=len(objects),
        coverage=float(inside.mean()),
    )


def _background(outside: Array) -> float:
    some = outside[::_BACKGROUND_EVERY]
    if not np.isfinite(some).any():
        return 0
    return float(np.nanmedian(some))


def _noise(values: Array) -> float:
    here = values[..., :-_NOISE_LAG:_NOISE_EVERY]
    further = values[..., _NOISE_LAG::_NOISE_EVERY]
    differences = abs(further - here).ravel()[::_NOISE_EVERY]
    differences = differences[differences > 0]
    if len(differences) == 0:
        return 0
    return float(np.median(differences))
