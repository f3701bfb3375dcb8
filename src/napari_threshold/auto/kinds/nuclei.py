"""Nuclei, and other compact objects. Every size in the recipe follows from their radius."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...engine.segmenter import Segmenter
from ...image.canonical import CanonicalImage
from ...recipe.edits import without_left_overs
from ...recipe.plan import plan_of
from ...recipe.recipe import Recipe
from ..evidence.plane import busiest_plane
from ..evidence.texture import is_tissue
from ..evidence.trials import TypicalObject, notes_raised, typical_object
from ..request import Request
from ..tidy import tidy

NOISE_FLOOR = 5  # deviations: noise alone passes this in one pixel of three million
_BLANK_NOISE_FLOOR = 50  # lets only what is unmistakable through
_SECTION = math.pi / 4  # the mean radius of the discs in which a plane cuts balls of radius 1
_BALL_IN_CYLINDER = 2 / 3
_SMALL = TypicalObject(radius=8)  # where the image shows no size of its own

# The steps, as shares of the typical object's radius or size, and their least values in pixels.
_SIGMA = 0.08
_LEAST_SIGMA = 0.7
_BACKGROUND = 1.7
_LEAST_BACKGROUND = 4
_EDGE = 0.48  # a blurred edge is at half height, and the mean inside is a little below the peak
_MAX_HOLE = 1 / 4
_WHOLE_OBJECT = 1 / 2  # so that a single one cannot pass for three around a gap
_MIN_SIZE = 1 / 8
_LEAST_MIN_SIZE = 3
_COMPACT = 3  # the greatest elongation that is not a filament
_CROWDED = 0.5  # of the field covered; the holes are then the gaps between objects

# The first trial, before any size is known.
_FIRST_SIGMA = 1.5
_FIRST_MIN_SIZE = 6
_FIRST_BACKGROUND = 1 / 8  # of the image's side
_LEAST_SIDE = 64

# What trials are judged by. The values were chosen on the sets of docs/auto.md; those that one rule
# alone uses stand in that rule.
_MANY = 10  # objects: enough to trust their size
_VERY_ROUND = 0.8  # circularity, as of well-drawn nuclei
_ROUND = 0.75
_NOT_RAGGED = 0.65  # noise and texture stay below it
_FAINT = 12  # contrast over noise, which the shading of a blank field can reach
_BRILLIANT = 50  # contrast over noise that leaves room for a dimmer population
_SPARSE = 0.1  # of the field covered


class _Trial(NamedTuple):
    """A recipe without sizes, and what it finds once it has them."""

    base: Recipe
    typical: TypicalObject
    bitten: bool = False  # by the redrawing of edges


def recipe_for(samples: Sequence[CanonicalImage], base: Recipe, request: Request) -> Recipe:
    """Return one recipe for all samples. `base` has their channel, polarity and method."""
    trials = []
    for sample in samples:
        plane = busiest_plane(sample, plan_of(base).channel)
        trial = _try(plane, base)
        if trial is not None:
            trials.append(trial._replace(bitten=_edges_bite(plane, trial)))
    if not trials:
        return sized(base, _SMALL, samples[0]).replace(adjust={"noise": _BLANK_NOISE_FLOOR})
    trials.sort(key=lambda trial: trial.typical.radius)
    middle = trials[len(trials) // 2]
    typical = middle.typical
    if samples[0].ndim == 3:
        typical = replace(typical, radius=typical.radius / _SECTION)
    recipe = sized(middle.base, typical, samples[0])
    if all(trial.typical.lobed for trial in trials):
        recipe = recipe.replace(objects={"split": False})
    if all(trial.bitten for trial in trials):
        recipe = without_left_overs(recipe.replace(adjust={"edge": None}))
    return recipe


def sized(base: Recipe, typical: TypicalObject, sample: CanonicalImage) -> Recipe:
    """Return `base` with the steps that suit objects of this size. Its own smoothing stays."""
    radius = typical.radius
    area = math.pi * radius**2
    compact = typical.elongation < _COMPACT
    if sample.ndim == 2:
        pixels = area
        holes_in = "volume"
    else:
        z_step, _, _ = sample.grid().aspect
        depth, _, _ = sample.frame_shape
        planes = min(2 * radius / z_step, depth)  # a thin stack holds only part of a ball
        pixels = _BALL_IN_CYLINDER * area * planes
        holes_in = "plane"  # a nucleolus is often open to the plane above or below

    recipe = _smoothing(base, tidy(max(_SIGMA * radius, _LEAST_SIGMA))).replace(
        prepare={"background": tidy(max(_BACKGROUND * radius, _LEAST_BACKGROUND))},
        adjust={"edge": _EDGE, "edge_radius": tidy(radius)},
        objects={
            "fill_holes": compact and typical.coverage < _CROWDED,
            "max_hole": tidy(_MAX_HOLE * area),
            "holes_in": holes_in,
            "gap_between": tidy(_WHOLE_OBJECT * area),
            "split": compact,
            "min_size": tidy(max(_MIN_SIZE * pixels, _LEAST_MIN_SIZE)),
        },
    )
    return without_left_overs(recipe)


def _smoothing(base: Recipe, sigma: float) -> Recipe:
    """Return `base` with a Gaussian, unless it already smooths."""
    if base.prepare.smooth != "none":
        return base
    return base.replace(prepare={"smooth": "gaussian", "size": sigma})


def _try(sample: CanonicalImage, base: Recipe) -> _Trial | None:
    """Find the objects in one sample. None for a blank field."""
    tissue = is_tissue(sample, plan_of(base).channel)
    if not tissue:  # in tissue, the spread of the background is structure and not noise
        base = base.replace(adjust={"noise": NOISE_FLOOR})
    well_smoothed = _smoothing(base, _FIRST_SIGMA)
    rough = _first_look(sample, well_smoothed)
    if rough is None:
        return None

    recipe = sized(base, rough, sample)
    typical = typical_object(sample, recipe)
    if not tissue and _may_be_noise(typical):
        if rough.roundness > _ROUND and rough.count >= _MANY:  # real, but only when well smoothed
            return _Trial(well_smoothed, rough)
        if _is_blank(sample, base, recipe, typical):
            return None

    trial = _Trial(base, typical or rough)
    for second_look in (_objects_inside, _dimmer_objects):
        better = second_look(sample, trial)
        if better is not None:
            trial = better
            break
    # Where it does no harm, the floor keeps the recipe safe on the blank fields of a batch.
    if tissue and _survives_noise_floor(sample, sized(trial.base, trial.typical, sample)):
        return _Trial(trial.base.replace(adjust={"noise": NOISE_FLOOR}), trial.typical)
    return trial


def _first_look(sample: CanonicalImage, base: Recipe) -> TypicalObject | None:
    """Find the objects' size roughly, under a wide background."""
    wide = _FIRST_BACKGROUND * max(*sample.plane_shape, _LEAST_SIDE)
    recipe = base.replace(objects={"split": True, "min_size": _FIRST_MIN_SIZE})
    corrected = typical_object(sample, recipe.replace(prepare={"background": wide}))
    many = corrected is not None and corrected.count >= _MANY
    if corrected is not None and many and corrected.roundness > _NOT_RAGGED:
        return corrected

    # Perhaps the objects are wider still, and then so are their nucleoli.
    uncorrected = typical_object(sample, recipe)
    if uncorrected is None:
        return corrected
    looks = [corrected]
    if not many or uncorrected.roundness > _VERY_ROUND:
        looks.append(uncorrected)
    if uncorrected.roundness < _ROUND:
        filled = typical_object(sample, recipe.replace(objects={"fill_holes": True}))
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


def _survives_noise_floor(sample: CanonicalImage, recipe: Recipe) -> bool:
    """Tell whether nearly all that `recipe` selects lies above the noise floor."""
    nearly_all = 0.9
    segmenter = Segmenter(sample)
    plain = recipe.replace(adjust={"edge": None}, objects=None)
    without = segmenter.run(plain.replace(adjust={"noise": None})).coverage_of_frame(0)
    with_floor = segmenter.run(plain.replace(adjust={"noise": NOISE_FLOOR})).coverage_of_frame(0)
    return with_floor.selected >= nearly_all * without.selected


def _edges_bite(sample: CanonicalImage, trial: _Trial) -> bool:
    """Tell whether redrawing the edges breaks up round objects that are dim on one side."""
    if trial.typical.count >= _MANY:  # among many, it is more often a clump that falls apart
        return False
    recipe = sized(trial.base, trial.typical, sample)
    redrawn = typical_object(sample, recipe)
    as_cut = typical_object(sample, recipe.replace(adjust={"edge": None}))
    if redrawn is None or as_cut is None:
        return False
    if redrawn.count <= as_cut.count:
        return False
    return as_cut.roundness > max(redrawn.roundness, _VERY_ROUND)


def _dimmer_objects(sample: CanonicalImage, trial: _Trial) -> _Trial | None:
    """Look below the threshold: a few very bright objects may hide many ordinary ones."""
    lenient_factor = 0.3
    same_size = (0.7, 1.4)  # times the radius of the bright ones
    more_objects = 2
    more_coverage = 2.5  # so that they are not the same objects, cut wider

    bright = trial.typical
    if bright.contrast < _BRILLIANT * bright.noise:
        return None
    lenient = trial.base.replace(adjust={"factor": lenient_factor})
    dim = typical_object(sample, sized(lenient, bright, sample))
    if dim is None or dim.roundness < _VERY_ROUND:
        return None
    if not min(same_size) < dim.radius / bright.radius < max(same_size):
        return None
    if dim.count > more_objects * bright.count and dim.coverage > more_coverage * bright.coverage:
        return _Trial(lenient, dim)
    return None


def _objects_inside(sample: CanonicalImage, trial: _Trial) -> _Trial | None:
    """Look inside a few large or ragged shapes: they may be the tissue around the objects."""
    much_larger = 3  # in radius, than what they hold
    few = 3
    least_radius = 4  # pixels; anything smaller is texture
    least_contrast = 0.7  # of the outer shapes'; texture is fainter than what carries it

    outer = trial.typical
    if outer.radius < much_larger * _SMALL.radius:
        return None
    if outer.count > few and outer.roundness > _VERY_ROUND:
        return None
    inside = _stricter_trial(sample, trial.base)
    if inside is None:
        return None
    inner = inside.typical
    many = inner.count > max(outer.count, _MANY)
    small = least_radius < inner.radius < outer.radius / much_larger
    distinct = inner.roundness > _NOT_RAGGED and inner.contrast > least_contrast * outer.contrast
    if many and small and distinct:
        return inside
    return None


def _stricter_trial(sample: CanonicalImage, base: Recipe) -> _Trial | None:
    """Raise Otsu's threshold until small objects come out round."""
    factors = (1, 1.6, 2.5)
    shrunk = 0.95  # in radius: the cut then eats the objects, instead of dropping debris

    best = None
    for factor in factors:
        stricter = base.replace(method="otsu", adjust={"factor": factor})
        typical = typical_object(sample, sized(stricter, _SMALL, sample))
        if typical is None:
            break
        if best is not None and typical.radius < shrunk * best.typical.radius:
            break
        best = _Trial(stricter, typical)
        if typical.roundness > _ROUND:
            break
    return best
