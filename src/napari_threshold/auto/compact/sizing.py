"""The steps that follow from the radius of a compact object."""

import math

from ...image.canonical import CanonicalImage
from ...image.stains import find_stain
from ...recipe.edits import without_left_overs
from ...recipe.recipe import Recipe
from ..evidence.trials import TypicalObject
from ..tidy import tidy

SMALL = TypicalObject(radius=8)  # where the image shows no size of its own
_BALL_IN_CYLINDER = 2 / 3

# The steps, as shares of the typical object's radius or size, and their least values in pixels.
_SIGMA = 0.08
_SIGMA_OF_A_BALL = 0.13  # a stack's planes are each exposed less, and grainier
_LEAST_SIGMA = 0.7
_BACKGROUND = 1.7
_BACKGROUND_OF_STAINS = 1.5  # nearer, since cytoplasm takes up some stain too
_LEAST_BACKGROUND = 4
_EDGE = 0.48  # a blurred edge is at half height, and the mean inside is a little below the peak
_EDGE_OF_A_BALL = 0.4  # blur along Z dims a ball's rim, where it is thin
_MAX_HOLE = 1 / 4
_WHOLE_OBJECT = 1 / 2  # so that a single one cannot pass for three around a gap
_MIN_SIZE = 1 / 8
_LEAST_MIN_SIZE = 3
_COMPACT = 3  # the greatest elongation that is not a filament
_CROWDED = 0.5  # of the field covered; the holes are then the gaps between objects


def absorbs_light(recipe: Recipe) -> bool:
    """Tell whether the recipe looks for a stain, or for dark objects."""
    return recipe.foreground == "dark" or find_stain(recipe.channel, recipe.stains) is not None


def sized(base: Recipe, typical: TypicalObject, sample: CanonicalImage) -> Recipe:
    """Return `base` with the steps that suit objects of this size. Its own smoothing stays."""
    radius = typical.radius
    area = math.pi * radius**2
    compact = typical.elongation < _COMPACT
    background = _BACKGROUND
    if absorbs_light(base):
        background = _BACKGROUND_OF_STAINS
    sigma = _SIGMA
    edge = _EDGE
    if sample.ndim == 2:
        pixels = area
        holes_in = "volume"
    else:
        z_step, _, _ = sample.grid().aspect
        depth, _, _ = sample.frame_shape
        planes = min(2 * radius / z_step, depth)  # a thin stack holds only part of a ball
        pixels = _BALL_IN_CYLINDER * area * planes
        holes_in = "plane"  # a nucleolus is often open to the plane above or below
        if planes < depth:
            sigma = _SIGMA_OF_A_BALL
            edge = _EDGE_OF_A_BALL

    recipe = smoothing(base, sigma * radius).replace(
        prepare={"background": tidy(max(background * radius, _LEAST_BACKGROUND))},
        adjust={"edge": edge, "edge_radius": tidy(radius)},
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


def smoothing(base: Recipe, sigma: float) -> Recipe:
    """Return `base` with a Gaussian, unless it already smooths."""
    if base.prepare.smooth != "none":
        return base
    return base.replace(prepare={"smooth": "gaussian", "size": tidy(max(sigma, _LEAST_SIGMA))})
