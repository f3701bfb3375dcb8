"""Drop objects that the edge of a region cuts."""

import numpy as np

from ...core.arrays import Array
from ...core.blocks import Block, map_blocks
from ...core.notes import Note
from ...image.canonical import CanonicalImage
from ...image.grid import Grid
from ...objects.objects import Objects
from ..kinds import MeasureContext, ObjectFilter
from ..settings import setting
from ..step import no_effect

_NEIGHBOURS = (1, 1, 1)


class DropRegionEdge(ObjectFilter):
    """Keep the objects that lie whole within one region. The image's border is no edge."""

    order = 40
    sets_aside = True
    needs_regions = True

    drop_region_edge: bool = setting(
        False, "Drop objects on a region's edge", "Drop objects that touch the edge of a region."
    )

    def keeps(self, objects: Objects, context: MeasureContext) -> Array:
        regions = objects.image.regions
        if regions is None:
            return np.ones(len(objects), bool)
        edges = map_blocks(_edges, [regions], bool, _NEIGHBOURS)
        return np.asarray(objects.lying_in(edges) == 0)

    def notes(self, image: CanonicalImage, grid: Grid) -> tuple[Note, ...]:
        if image.regions is not None:
            return ()
        message = "No object was dropped at a region's edge, since there are no regions."
        return (no_effect(message, "Give regions, or drop objects on the border instead."),)

    def describe(self, unit: str) -> str:
        return "objects on the edge of a region were removed"


def _edges(_: Block, regions: Array) -> Array:
    """Mark the pixels that share a face with one of another value."""
    edges = np.zeros(regions.shape, bool)
    for axis in range(regions.ndim):
        labels = np.moveaxis(regions, axis, 0)
        marks = np.moveaxis(edges, axis, 0)
        differs = labels[1:] != labels[:-1]
        marks[1:] |= differs
        marks[:-1] |= differs
    return edges
