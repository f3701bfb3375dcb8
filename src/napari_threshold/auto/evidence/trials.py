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
from ...objects.objects import Objects
from ...recipe.recipe import Recipe

_WIDEST_DISC = 1.5  # times the largest disc inside an object: a clump has no larger radius
_CLUMP = 1.5  # times the typical area
_NOISE_LAG = 4  # pixels: differences this far see the noise, but not the smoothing or the shading
_NOISE_EVERY = 3
_BACKGROUND_EVERY = 7
_ENOUGH_OBJECTS = 4
_RING = (0.4, 1.2)  # radii from the objects: beyond their blur, but still among them
_CLUTTER = 0.9  # the quantile of that ring
# Spreads of size. Nuclei double through the cell cycle, which gives about 0.25.
_ONE_SIZE = 0.3
_ALL_SIZES = 0.55


@dataclass(frozen=True)
class TypicalObject:
    """What the objects of a trial are like. Lengths are in pixel widths.

    Attributes
    ----------
    elongation : float
        Its size over that of the largest disc inside it.
    roundness : float
        Its circularity.
    contrast, noise : float
        Its prepared intensity above the background, and the grain there.
    count : int
        How many there are.
    coverage : float
        The share of the sample that they fill.
    lobed : bool
        Whether splitting cuts objects of one size into pieces of all sizes.
    clumped : float
        The share of their area that is in objects too large to be single.
    """

    radius: float
    elongation: float = 1
    roundness: float = 1
    contrast: float = 0
    noise: float = 0
    count: int = 0
    coverage: float = 0
    lobed: bool = False
    clumped: float = 0


def notes_raised(sample: CanonicalImage, recipe: Recipe) -> set[str]:
    """Return the codes of the notes that the histogram gives `recipe`; none if it is refused."""
    try:
        return {note.code for note in Segmenter(sample).run(recipe).quick_notes}
    except ThresholdError:
        return set()


def typical_object(segmenter: Segmenter, recipe: Recipe) -> TypicalObject | None:
    """Segment a sample of one plane, and describe its objects; None if it is empty or full."""
    report(0, 1)  # a chance to cancel
    try:
        structure = segmenter.run(recipe)
    except ThresholdError:  # no pixel here; the real run will say so
        return None
    if len(structure.objects) == 0 or np.all(structure.mask):
        return None
    return _describe(structure)


def clutter(sample: CanonicalImage, recipe: Recipe, radius: float) -> float:
    """Return how high the ground among the objects rises, as a share of their own height.

    The `recipe` must subtract the background.
    """
    structure = Segmenter(sample).run(recipe.replace(objects={"split": False}))
    inside = np.asarray(structure.mask[0])
    if not inside.any():
        return 0
    heights = abs(np.asarray(structure.channel.values[0]))
    away = distance(~inside, sample.grid().aspect) / radius
    ring = (away > min(_RING)) & (away < max(_RING)) & np.isfinite(heights)
    if structure.channel.valid is not None:
        ring &= structure.channel.valid[0]
    height = np.median(heights[inside])
    if not ring.any() or height == 0:
        return 0
    return float(np.quantile(heights[ring], _CLUTTER) / height)


def _describe(structure: Structure) -> TypicalObject:
    objects = structure.objects
    aspect = structure.image.grid().aspect
    labels = np.asarray(objects.labels[0])
    values = np.asarray(structure.channel.values[0])
    inside = labels != 0

    sizes = objects.inventory.sizes * math.prod(aspect[-2:])
    outer_radii = np.sqrt(sizes / math.pi)  # of a disc as large
    inner_radii = np.zeros(len(objects), np.float32)
    np.maximum.at(inner_radii, labels[inside] - 1, distance(inside, aspect)[inside])

    def typical(measure: Array) -> float:
        # Weighted by radius: specks outnumber objects, and by area one blob would outweigh them.
        return float(np.quantile(measure, 0.5, weights=outer_radii, method="inverted_cdf"))

    radius = typical(np.minimum(outer_radii, _WIDEST_DISC * inner_radii))
    return TypicalObject(
        radius=radius,
        elongation=typical(outer_radii / inner_radii) ** 2,
        roundness=float(np.average(objects.table["circularity"], weights=sizes)),
        contrast=float(abs(np.median(values[inside]) - _background(values[~inside]))),
        noise=_noise(values),
        count=len(objects),
        coverage=float(inside.mean()),
        lobed=_is_lobed(structure),
        clumped=float(sizes[sizes > _CLUMP * math.pi * radius**2].sum() / sizes.sum()),
    )


def _is_lobed(structure: Structure) -> bool:
    piece_spread = _size_spread(structure.objects)
    if not piece_spread > _ALL_SIZES:
        return False
    return _size_spread(Objects.from_mask(structure.mask, structure.image)) < _ONE_SIZE


def _size_spread(objects: Objects) -> float:
    """Return the deviation of the logarithm of whole objects' sizes; NaN if there are too few."""
    sizes = objects.inventory.sizes[~objects.inventory.on_side]
    if len(sizes) < _ENOUGH_OBJECTS:
        return math.nan
    return float(np.log(sizes).std())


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
