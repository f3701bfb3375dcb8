"""From a mask to labelled objects."""

import numpy as np

from ...core.arrays import AnyArray, Array, both
from ...core.blocks import map_blocks
from ...core.notes import Note
from ...core.units import PIXELS
from ..prepare import Signal
from ..recipes.recipe import Recipe
from ..stack import Stack
from .basins import SIGHT, Basins
from .components import Components

SPLIT_IN_CHUNKS = Note(
    "split_in_chunks",
    f"Splitting sees {SIGHT} pixels beyond each chunk, so a larger clump that crosses chunks may "
    "be cut differently than in the whole image.",
    "If objects are that large, use larger chunks.",
)
_ROUNDING = 1e-9  # an object of exactly the limit's size is kept, whatever the unit


def connected_to(weak: AnyArray, strong: AnyArray) -> AnyArray:
    """Return the parts of `weak` that touch `strong`."""
    parts = Components(weak, diagonals=True, marks=strong)
    return parts.paint(parts.marked, bool)


def filled(mask: AnyArray, signal: Signal, stack: Stack, recipe: Recipe) -> AnyArray:
    """Return the mask with its holes filled. Excluded pixels stay background."""
    gaps = Components(~mask, diagonals=False)
    holes = ~gaps.on_border
    if recipe.objects.max_hole is not None:
        holes &= gaps.sizes * stack.voxel(recipe.unit) <= recipe.objects.max_hole * (1 + _ROUNDING)
    finite = np.isfinite(signal.values) if signal.values.dtype.kind == "f" else None
    return mask | both(gaps.paint(holes, bool), both(signal.valid, finite))


def labelled(
    mask: AnyArray, signal: Signal, stack: Stack, recipe: Recipe
) -> tuple[AnyArray, Array]:
    """Return the objects, numbered from 1 through all frames, and the frame of each."""
    options = recipe.objects
    owners = mask if signal.zones is None else mask * signal.zones
    if options.split:
        basins = Basins(options.neck, stack.pixel(PIXELS))
        owners = map_blocks(basins, [owners], np.int64, basins.halo)
    parts = Components(owners, diagonals=True)
    keep = ~(parts.on_border & options.drop_border)
    if options.min_size:
        keep &= parts.sizes * stack.voxel(recipe.unit) >= options.min_size * (1 - _ROUNDING)
    if options.max_size:
        keep &= parts.sizes * stack.voxel(recipe.unit) <= options.max_size * (1 + _ROUNDING)
    return parts.paint(np.cumsum(keep) * keep, np.int32), parts.frames[keep]
