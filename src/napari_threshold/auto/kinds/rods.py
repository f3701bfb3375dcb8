"""Bacteria, worms and other rods. Every size in the recipe follows from their width."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.notes import ThresholdError
from ...core.progress import report
from ...engine.segmenter import Segmenter
from ...image.canonical import CanonicalImage
from ...image.stains import find_stain
from ...objects.distance import distance
from ...recipe.edits import without_left_overs
from ...recipe.plan import plan_of
from ...recipe.recipe import Recipe
from ..evidence.coherence import coherence_of
from ..evidence.halos import darkness_of_rods
from ..evidence.noise_floor import survives_noise_floor
from ..evidence.plane import busiest_plane
from ..evidence.prepared import known_values, prepared_plane
from ..evidence.ridge_width import Lines, typical_lines
from ..evidence.square import busiest_square
from ..request import Request
from ..tidy import tidy

_NO_LINES = Lines(width=6, energy=0)  # where the image shows no width of its own
_ROD_PER_LINE = 1.4  # a round rod is this much wider than the band that it passes for
_LEAST_WIDTH = 2  # pixels
_MOST_WIDTH = 256
_ONLY_LINES = 2.5  # times the energy of the other polarity, which halos and gaps come near to
# A bright line as wide as this share of the image, and as this many dark ones, is the lit well.
_WELL = 0.1
_WELL_PER_ROD = 3
_ENOUGH_WIDTHS = 50  # the side of a square that shows enough rods to try recipes on
_LEAST_SIDE = 512  # pixels

# The steps, in widths of the typical rod.
_SIGMA = 0.1
_LEAST_SIGMA = 0.5  # pixels
_BACKGROUND = 1.5  # spares two or three that lie side by side
_SHORTEST = 2  # the length that is assumed until it is measured
_MIN_SIZE = 0.35  # of the typical rod: a newborn cell has more than half

_SHARPNESS = 0.35  # below the default, as the seam between sister cells is faint
_HYSTERESIS = 0.6  # down to about a third of a dark rod's density, which keeps its tips
_EDGE = 0.4  # a round rod thins out towards its sides, so they lie below half height
_NOISE_FLOOR = 5  # deviations
_PARALLEL = 0.38  # coherence: noise has about 0.25, and a field full of rods 0.5 or more
_BLACK = 0.04  # of the brightest light: in less, a ratio is mostly noise
_BRIGHTEST = 0.99  # the quantile that stands for it


class _Rod(NamedTuple):
    """The typical rod's width and area, in pixel widths."""

    width: float
    area: float


def recipe_for(samples: Sequence[CanonicalImage], base: Recipe, request: Request) -> Recipe:
    """Return one recipe for all samples. Rods are split at valleys, and never at necks."""
    planes = [busiest_plane(sample, plan_of(base).channel) for sample in samples]
    base, lines = _polarity_and_lines(planes, base, request)
    base = _with_method(base)
    least_light = _least_light(planes, base)

    width = _within_limits(request.size or _ROD_PER_LINE * lines.width)
    parts = _busiest_parts(planes, base, width)
    rod = _Rod(width, _SHORTEST * width**2)
    trial = _sized(base, rod, least_light, parts[0])
    if not any(_is_crowded(part, trial, width) for part in parts):
        base = base.replace(adjust={"noise": _NOISE_FLOOR})
    rod = _typical_rod(parts, _sized(base, rod, least_light, parts[0])) or rod
    rod = rod._replace(width=_within_limits(request.size or rod.width))
    return _sized(base, rod, least_light, samples[0]).replace(measure={"skeleton": True})


def _within_limits(width: float) -> float:
    return min(max(width, _LEAST_WIDTH), _MOST_WIDTH)


def _polarity_and_lines(
    planes: Sequence[CanonicalImage], base: Recipe, request: Request
) -> tuple[Recipe, Lines]:
    channel = plan_of(base).channel
    if request.foreground is not None or find_stain(base.channel, base.stains) is not None:
        return base, typical_lines(planes, channel, base.foreground == "dark") or _NO_LINES

    bright = typical_lines(planes, channel, dark=False) or _NO_LINES
    dark = typical_lines(planes, channel, dark=True) or _NO_LINES
    if _are_dark(planes, base, bright, dark):
        return base.replace(foreground="dark"), dark
    return base.replace(foreground="bright"), bright


def _are_dark(planes: Sequence[CanonicalImage], base: Recipe, bright: Lines, dark: Lines) -> bool:
    weaker, stronger = sorted([bright, dark], key=lambda lines: lines.energy)
    width = _within_limits(_ROD_PER_LINE * stronger.width)
    parts = _busiest_parts(planes, base, width)
    looks = [darkness_of_rods(prepared_plane(part, base), width) for part in parts]
    # In a full field only the sharpest lines stand out, and those are the gaps.
    if not any(look.full for look in looks) and stronger.energy > _ONLY_LINES * weaker.energy:
        return stronger is dark
    if bright.width > max(_WELL * max(planes[0].plane_shape), _WELL_PER_ROD * dark.width):
        return True
    return sum(look.vote for look in looks) > 0


def _busiest_parts(
    planes: Sequence[CanonicalImage], base: Recipe, width: float
) -> list[CanonicalImage]:
    side = max(round(_ENOUGH_WIDTHS * width), _LEAST_SIDE)
    return [busiest_square(plane, base, side, width) for plane in planes]


def _least_light(planes: Sequence[CanonicalImage], base: Recipe) -> float | None:
    """Return what counts as black in transmitted light; None if the image is not such."""
    if base.foreground != "dark":
        return None
    values = np.concatenate([known_values(prepared_plane(plane, base)) for plane in planes])
    if len(values) == 0:
        return None
    darkest, brightest = np.quantile(values, [1 - _BRIGHTEST, _BRIGHTEST])
    black = _BLACK * float(brightest)
    if darkest <= -black:  # a background was subtracted, so there is nothing to divide by
        return None
    return float(f"{black:.6g}")  # two digits would make the result depend on the gain


def _with_method(base: Recipe) -> Recipe:
    if base.foreground == "dark":
        # Dark rods are all about as dense, and the field between two halos stays below them.
        return base.replace(method="otsu", adjust={"hysteresis": _HYSTERESIS})
    return base.replace(method="li")  # fluorescence differs severalfold from cell to cell


def _is_crowded(plane: CanonicalImage, recipe: Recipe, width: float) -> bool:
    """Tell whether a noise floor would take the gaps between the rods for noise."""
    if survives_noise_floor(Segmenter(plane), recipe, _NOISE_FLOOR):
        return False
    return coherence_of(prepared_plane(plane, recipe), width) > _PARALLEL


def _sized(base: Recipe, rod: _Rod, least_light: float | None, sample: CanonicalImage) -> Recipe:
    z_step, y_step, _ = sample.grid().aspect
    pixels = rod.area / y_step
    if sample.ndim == 3:
        depth, _, _ = sample.frame_shape
        pixels *= np.clip(math.pi / 4 * rod.width / z_step, 1, depth)

    if base.prepare.smooth == "none":
        sigma = max(_SIGMA * rod.width, _LEAST_SIGMA)
        base = base.replace(prepare={"smooth": "gaussian", "size": tidy(sigma)})
    radius = tidy(_BACKGROUND * rod.width)
    if least_light is None:
        base = base.replace(prepare={"background": radius})
    else:
        base = base.replace(prepare={"flatten": radius, "flatten_floor": least_light})
    if base.foreground == "bright":
        base = base.replace(adjust={"edge": _EDGE, "edge_radius": tidy(rod.width / 2)})
    recipe = base.replace(
        objects={
            "valleys": tidy(rod.width),
            "valley_sharpness": _SHARPNESS,
            "min_size": tidy(_MIN_SIZE * pixels),
        },
    )
    return without_left_overs(recipe)


def _typical_rod(planes: Sequence[CanonicalImage], recipe: Recipe) -> _Rod | None:
    """Describe what `recipe` finds in all planes together; None if that is nothing."""
    widths: list[float] = []
    areas: list[float] = []
    for plane in planes:
        report(0, 1)  # a chance to cancel
        try:
            objects = Segmenter(plane).run(recipe).objects
        except ThresholdError:  # no pixel here; the real run will say so
            continue
        aspect = plane.grid().aspect
        widths.extend(_widths(np.asarray(objects.labels[0]), len(objects), aspect))
        areas.extend(objects.inventory.sizes * math.prod(aspect[-2:]))
    if not areas:
        return None
    # Specks outnumber rods, and by area one clump would outweigh them.
    weights = np.sqrt(areas)
    width, area = (
        float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))
        for values in (widths, areas)
    )
    return _Rod(width, area)


def _widths(labels: Array, count: int, aspect: tuple[float, ...]) -> Array:
    """Return the diameter of the largest disc in each object, also where it has neighbours."""
    from skimage.segmentation import find_boundaries

    inside = (labels != 0) & ~find_boundaries(labels[0])
    radii = np.zeros(count, np.float32)
    np.maximum.at(radii, labels[inside] - 1, distance(inside, aspect)[inside])
    return 2 * radii + 1  # half a pixel of the outline on each side
