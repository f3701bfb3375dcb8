"""Find the compact objects in one plane, by trying a few recipes on it."""

from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ...engine.segmenter import Segmenter
from ...image.canonical import CanonicalImage
from ...recipe.plan import plan_of
from ...recipe.recipe import Recipe
from ..evidence.noise_floor import survives_noise_floor
from ..evidence.texture import is_tissue
from ..evidence.trials import TypicalObject, clutter, notes_raised, typical_object
from .sizing import SMALL, absorbs_light, sized, smoothing

NOISE_FLOOR = 5  # deviations: noise alone passes this in one pixel of three million
_ABOVE_STROMA = 1.2  # times Otsu's threshold, which the denser part of the stroma still passes
_CLUTTERED = 0.24  # of the objects' height: stroma rises above it, and bare glass does not
_AGREES = 1.5  # a factor between the radius that was given and the one that was found

# The first trial, before any size is known.
_FIRST_SIGMA = 1.5
_FIRST_MIN_SIZE = 6
_FIRST_BACKGROUND = 1 / 8  # of the image's side
_LEAST_SIDE = 64

# What trials are judged by. The values were chosen on the sets of docs/auto.md; those that one rule
# alone uses stand in that rule.
MANY = 10  # objects: enough to trust their size
_VERY_ROUND = 0.8  # circularity, as of well-drawn nuclei
_ROUND = 0.75
_NOT_RAGGED = 0.65  # noise and texture stay below it
_FAINT = 12  # contrast over noise, which the shading of a blank field can reach
_BRILLIANT = 50  # contrast over noise that leaves room for a dimmer population
_SPARSE = 0.1  # of the field covered


class Surroundings(Enum):
    """What the objects lie in."""

    BACKGROUND = auto()
    CYTOPLASM = auto()  # or any larger shape, which stands out from the background itself
    STROMA = auto()  # the stained tissue of a section, which leaves no plain background


class Trial(NamedTuple):
    """A recipe without sizes, and what it finds once it has them."""

    base: Recipe
    typical: TypicalObject
    surroundings: Surroundings = Surroundings.BACKGROUND


def find_objects(sample: CanonicalImage, base: Recipe, radius: float | None) -> Trial | None:
    """Find the objects in one plane, of this `radius` if it is known. None for a blank field."""
    # Even with a radius: only the open search sees the larger shapes that the objects lie in.
    trial = _search(sample, base, None)
    if radius is None:
        return trial
    if trial is not None and 1 / _AGREES < trial.typical.radius / radius < _AGREES:
        return trial
    return _search(sample, base, radius)


def _search(sample: CanonicalImage, base: Recipe, radius: float | None) -> Trial | None:
    segmenter = Segmenter(sample)  # most trials share their prepared channel
    tissue = is_tissue(sample, plan_of(base).channel)
    if not tissue:  # in tissue, the spread of the background is structure and not noise
        base = base.replace(adjust={"noise": NOISE_FLOOR})
    well_smoothed = smoothing(base, _FIRST_SIGMA)
    if radius is None:
        rough = _first_look(segmenter, well_smoothed)
    else:
        rough = TypicalObject(radius)
    if rough is None:
        return None

    recipe = sized(base, rough, sample)
    # Where it does no harm, the floor keeps the recipe safe on the blank fields of a batch.
    if tissue and survives_noise_floor(segmenter, recipe, NOISE_FLOOR):
        base = base.replace(adjust={"noise": NOISE_FLOOR})
    elif tissue and absorbs_light(base):
        return _in_stroma(segmenter, base, rough)

    typical = typical_object(segmenter, recipe)
    if not tissue and _may_be_noise(typical):
        if rough.roundness > _ROUND and rough.count >= MANY:  # real, but only when well smoothed
            return Trial(well_smoothed, rough)
        if _is_blank(sample, base, recipe, typical):
            return None

    trial = Trial(base, typical or rough)
    if radius is None:
        inside = _objects_inside(segmenter, trial)
    else:
        inside = _objects_of_radius(segmenter, trial, radius)
    if inside is not None:
        return inside
    # A section with much bare glass beside it passes for a plain field, but not among its nuclei.
    if absorbs_light(base) and clutter(sample, recipe, rough.radius) > _CLUTTERED:
        return _in_stroma(segmenter, base, trial.typical)
    return _dimmer_objects(segmenter, trial) or trial


def _in_stroma(segmenter: Segmenter, base: Recipe, rough: TypicalObject) -> Trial:
    """Cut between the nuclei and the stroma, and not between the stroma and the glass."""
    stricter = base.replace(method="otsu", adjust={"factor": _ABOVE_STROMA})
    typical = typical_object(segmenter, sized(stricter, rough, segmenter.image))
    return Trial(stricter, typical or rough, Surroundings.STROMA)


def _first_look(segmenter: Segmenter, base: Recipe) -> TypicalObject | None:
    """Find the objects' size roughly, under a wide background."""
    wide = _FIRST_BACKGROUND * max(*segmenter.image.plane_shape, _LEAST_SIDE)
    recipe = base.replace(objects={"split": True, "min_size": _FIRST_MIN_SIZE})
    corrected = typical_object(segmenter, recipe.replace(prepare={"background": wide}))
    many = corrected is not None and corrected.count >= MANY
    if corrected is not None and many and corrected.roundness > _NOT_RAGGED:
        return corrected

    # Perhaps the objects are wider still, and then so are their nucleoli.
    uncorrected = typical_object(segmenter, recipe)
    if uncorrected is None:
        return corrected
    looks = [corrected]
    if not many or uncorrected.roundness > _VERY_ROUND:
        looks.append(uncorrected)
    if uncorrected.roundness < _ROUND:
        filled = typical_object(segmenter, recipe.replace(objects={"fill_holes": True}))
        if filled is not None and _only_had_holes(uncorrected, filled):
            looks.append(filled)
    return max(filter(None, looks), key=lambda look: look.roundness, default=None)


def _only_had_holes(ragged: TypicalObject, filled: TypicalObject) -> bool:
    """Tell whether a little filling makes the objects round. A network's meshes take much more."""
    most_growth = 1.25
    return filled.roundness > _ROUND and filled.coverage < most_growth * ragged.coverage


def _may_be_noise(typical: TypicalObject | None) -> bool:
    """Tell whether the shapes are faint and ragged, like the shading and grain of a blank."""
    if typical is None:
        return True
    return typical.contrast < _FAINT * typical.noise and typical.roundness < _ROUND


def _is_blank(
    sample: CanonicalImage, base: Recipe, recipe: Recipe, typical: TypicalObject | None
) -> bool:
    """Tell whether the histogram shows one population, as it is or once it is prepared."""
    if "one_population" in notes_raised(sample, base):
        return True
    if typical is not None and typical.coverage >= _SPARSE:
        return False
    return "one_population" in notes_raised(sample, recipe)


def edges_bite(sample: CanonicalImage, trial: Trial) -> bool:
    """Tell whether redrawing the edges breaks up round objects that are dim on one side."""
    if trial.typical.count >= MANY:  # among many, it is more often a clump that falls apart
        return False
    recipe = sized(trial.base, trial.typical, sample)
    segmenter = Segmenter(sample)
    redrawn = typical_object(segmenter, recipe)
    as_cut = typical_object(segmenter, recipe.replace(adjust={"edge": None}))
    if redrawn is None or as_cut is None:
        return False
    if redrawn.count <= as_cut.count:
        return False
    return as_cut.roundness > max(redrawn.roundness, _VERY_ROUND)


def _dimmer_objects(segmenter: Segmenter, trial: Trial) -> Trial | None:
    """Look below the threshold: a few very bright objects may hide many ordinary ones."""
    lenient_factor = 0.3
    same_size = (0.7, 1.4)  # times the radius of the bright ones
    more_objects = 2
    more_coverage = 2.5  # so that they are not the same objects, cut wider

    bright = trial.typical
    if bright.contrast < _BRILLIANT * bright.noise:
        return None
    lenient = trial.base.replace(adjust={"factor": lenient_factor})
    recipe = sized(lenient, bright, segmenter.image)
    # The bare threshold is quick, and redrawn edges seldom add to so lenient a one.
    bare = segmenter.run(recipe.replace(adjust={"edge": None}, objects=None))
    if np.mean(bare.mask) < more_objects * bright.coverage:
        return None
    dim = typical_object(segmenter, recipe)
    if dim is None or dim.roundness < _VERY_ROUND:
        return None
    if not min(same_size) < dim.radius / bright.radius < max(same_size):
        return None
    if dim.count > more_objects * bright.count and dim.coverage > more_coverage * bright.coverage:
        return Trial(lenient, dim)
    return None


def _objects_inside(segmenter: Segmenter, trial: Trial) -> Trial | None:
    """Look inside a few large or ragged shapes: they may be the tissue around the objects."""
    much_larger = 3  # in radius, than what they hold
    few = 3
    least_radius = 4  # pixels; anything smaller is texture
    least_contrast = 0.7  # of the outer shapes'; texture is fainter than what carries it

    outer = trial.typical
    if outer.radius < much_larger * SMALL.radius:
        return None
    if outer.count > few and outer.roundness > _VERY_ROUND:
        return None
    inside = _stricter_trial(segmenter, trial.base, SMALL)
    if inside is None:
        return None
    inner = inside.typical
    many = inner.count > max(outer.count, MANY)
    small = least_radius < inner.radius < outer.radius / much_larger
    distinct = inner.roundness > _NOT_RAGGED and inner.contrast > least_contrast * outer.contrast
    if many and small and distinct:
        return inside
    return None


def _objects_of_radius(segmenter: Segmenter, trial: Trial, radius: float) -> Trial | None:
    """Look inside ragged shapes for round ones of the radius that the user gave."""
    if trial.typical.roundness > _NOT_RAGGED:
        return None
    inside = _stricter_trial(segmenter, trial.base, replace(SMALL, radius=radius))
    if inside is None or inside.typical.roundness < _NOT_RAGGED:
        return None
    return inside


def _stricter_trial(segmenter: Segmenter, base: Recipe, size: TypicalObject) -> Trial | None:
    """Raise Otsu's threshold until objects of this size come out round."""
    factors = (1, 1.6, 2.5)
    shrunk = 0.95  # in radius: the cut then eats the objects, instead of dropping debris

    best = None
    for factor in factors:
        stricter = base.replace(method="otsu", adjust={"factor": factor})
        typical = typical_object(segmenter, sized(stricter, size, segmenter.image))
        if typical is None:
            break
        if best is not None and typical.radius < shrunk * best.typical.radius:
            break
        best = Trial(stricter, typical, Surroundings.CYTOPLASM)
        if typical.roundness > _ROUND:
            break
    return best
