"""The mask through which cells are grown from their nuclei, which tell much about them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import median_high
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..engine.groups import Group
from ..engine.segmenter import Segmenter
from ..image.canonical import COLOURS, CanonicalImage
from ..image.channels import channel_options, stored_index
from ..image.sampling import sample
from ..recipe.recipe import Recipe
from .base import base_recipe
from .evidence.brightfield import is_brightfield
from .evidence.channel import NUCLEAR_NAME
from .evidence.collars import Collars
from .evidence.grain import grain_of, noise_after_gaussian
from .evidence.prepared import known_values, prepared_plane
from .request import Request
from .tidy import tidy

# The steps, as shares of a nucleus's diameter or area.
_SIGMA = 1 / 20
_MOST_SIGMA = 1 / 6
_LEAST_SIGMA = 1  # pixels
_MAX_HOLE = 2  # an unstained nucleus, which would cut its seed off from the cell
_CLEAN = 15  # structure over noise, up to which the image is smoothed

# Quantiles.
_DARKEST = 0.01  # of the pixels
_BRIGHTEST = 0.99
_DIM = 0.05  # of the stained cells

_DARK = -0.1  # the contrast of the collars, below which cells are dark
_RIM = 0.5  # of the way from the background to a dim cell's collar, since cells fade outwards
_STAINED = 4  # deviations above the background
_SOME = 0.1  # of the cells; fewer may be debris
_CONFLUENT = 0.1  # of the pixels; less background makes no hump in the histogram
_NOISE_FLOOR = 3  # deviations
_DEVIATIONS_IN_MAD = 1.4826
_METHODS: tuple[str, ...] = ("li", "min_error", "triangle")  # as a rule, from high to low


class _Limits(NamedTuple):
    """Between which prepared values a plane's threshold should lie."""

    above_background: float
    below_dim_cells: float
    background_share: float  # of the pixels


def channel_around(
    image: CanonicalImage, fields: Sequence[Collars], of_seeds: Sequence[int | str]
) -> int | str | None:
    """Return the channel that stands out most around the seeds, but none of their own.

    It is None if the image has only one, or is of transmitted light.
    """
    if image.channel_count == 1:
        return None
    channels = channel_options(image)
    if image.rgb:
        if not image.details.composite and is_brightfield(sample(image)):
            return None
        channels = list(COLOURS)
    taken = [stored_index(image, channel) for channel in of_seeds]
    channels = [each for index, each in enumerate(channels) if index not in taken] or channels
    channels = [each for each in channels if not NUCLEAR_NAME.search(str(each))] or channels
    return max(channels, key=lambda channel: _contrast(fields, Recipe(channel=channel)))


def are_dark(fields: Sequence[Collars], request: Request) -> bool:
    """Tell whether the cells are darker than their background."""
    if request.foreground is not None:
        return request.foreground == "dark"
    plain = Recipe(channel=request.channel, stains=request.stains, white=request.white)
    return _contrast(fields, plain) < _DARK


def _contrast(fields: Sequence[Collars], recipe: Recipe) -> float:
    """Return how far the collars lie above the farthest pixels, as a share of the whole range."""
    shares = []
    for field in fields:
        values = prepared_plane(field.plane, _smoothed(recipe, _LEAST_SIGMA))
        levels = field.levels(values)
        farthest = known_values(values[field.farthest])
        if len(levels) == 0 or len(farthest) == 0:
            continue
        darkest, brightest = np.nanquantile(values, [_DARKEST, _BRIGHTEST])
        if brightest > darkest:
            shares.append((np.median(levels) - np.median(farthest)) / (brightest - darkest))
    return float(sum(shares)) / max(len(fields), 1)


def cells_around(fields: Sequence[Collars], request: Request) -> Recipe:
    """Return one recipe for the bright cell bodies of all fields."""
    planes = [field.plane for field in fields]
    recipe = base_recipe(planes, replace(request, foreground="bright"))
    # A few rounded cells outshine the flat ones many times. Below zero, a root blows up noise.
    if not any((prepared_plane(plane, recipe) < 0).any() for plane in planes):
        recipe = recipe.replace(prepare={"transform": "sqrt"})

    grains = [grain_of(prepared_plane(plane, recipe)) for plane in planes]
    diameter = median_high(field.diameter for field in fields)
    sigma = median_high(grain.sigma_for(_CLEAN) for grain in grains)
    sigma = max(min(sigma, _MOST_SIGMA * diameter), _SIGMA * diameter, _LEAST_SIGMA)
    if recipe.prepare.smooth == "none":
        recipe = _smoothed(recipe, sigma)

    limits = {}
    for field, grain in zip(fields, grains, strict=True):
        noise = grain.noise * noise_after_gaussian(sigma)
        found = _limits(field, prepared_plane(field.plane, recipe), noise)
        if found is not None:
            limits[Segmenter(field.plane)] = found
    recipe = _keeping_dim_cells(recipe, limits)

    area = math.pi / 4 * diameter**2
    recipe = recipe.replace(objects={"fill_holes": True, "max_hole": tidy(_MAX_HOLE * area)})
    if recipe.method != "li":  # a cut just above the background takes in the cells' blur
        recipe = recipe.replace(objects={"grow": -tidy(sigma)})
    return recipe


def _smoothed(recipe: Recipe, sigma: float) -> Recipe:
    return recipe.replace(prepare={"smooth": "gaussian", "size": tidy(sigma)})


def _limits(field: Collars, values: Array, noise: float) -> _Limits | None:
    """Return where a plane's threshold should lie, or None if none of its cells is stained."""
    levels = field.levels(values)
    if len(levels) == 0:
        return None
    empty = known_values(values[field.beyond])
    if len(empty):
        background = float(np.median(empty))
        noise = _DEVIATIONS_IN_MAD * float(np.median(abs(empty - background)))
    else:
        background = float(np.nanquantile(values, _DARKEST)) + noise
    above_background = background + _NOISE_FLOOR * noise

    stained = levels[levels > background + _STAINED * noise]
    if len(stained) < _SOME * len(levels):
        return None
    dim = float(np.quantile(stained, _DIM))
    below_dim_cells = max(background + _RIM * (dim - background), above_background)
    share = float(np.mean(known_values(values) <= below_dim_cells))
    return _Limits(above_background, below_dim_cells, share)


def _keeping_dim_cells(recipe: Recipe, limits: dict[Segmenter, _Limits]) -> Recipe:
    """Return the recipe with the first method that cuts low enough in every plane."""
    methods = _METHODS
    if any(own.background_share < _CONFLUENT for own in limits.values()):
        methods = ()  # one that fits does so by chance, and would not fit the next field
    for method in methods:
        candidate = recipe.replace(method=method, adjust={"noise": _NOISE_FLOOR})
        cuts = {plane: _threshold(plane, candidate) for plane in limits}
        if not any(cuts[plane] > own.below_dim_cells for plane, own in limits.items()):
            return candidate

    return _lowered(recipe.replace(method="li"), limits)


def _lowered(recipe: Recipe, limits: dict[Segmenter, _Limits]) -> Recipe:
    """Move a threshold that divides the cells into dim and bright ones to below the dim ones."""
    lower = median_high(own.above_background for own in limits.values())
    cuts = {plane: _threshold(plane, recipe) for plane in limits}
    if lower <= 0 or not all(cut > 0 for cut in cuts.values()):  # no factor leads there
        upper = min(own.below_dim_cells for own in limits.values())
        return recipe.replace(adjust={"upper": float(f"{upper:.4g}")})
    factor = min(own.below_dim_cells / cuts[plane] for plane, own in limits.items())
    # The bound is for sparser fields, where the factor would lead into the background.
    adjust = {"factor": math.ceil(1000 * factor + 1) / 1000, "lower": float(f"{lower:.4g}")}
    return recipe.replace(adjust=adjust)


def _threshold(plane: Segmenter, recipe: Recipe) -> float:
    structure = plane.run_for_mask(recipe)
    return float(structure.bounding_threshold(structure.decision_for(Group(0))))
