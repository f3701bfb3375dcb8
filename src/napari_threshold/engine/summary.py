"""A structure's figures: a row for each frame, or each plane or region with its own threshold."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ..core.arrays import AnyArray, Number
from ..core.blocks import compute
from ..core.notes import Note
from ..objects.marks import MarkedObjects
from ..objects.objects import Objects
from ..recipe.plan import Scope
from .coverage import Coverage
from .groups import Group
from .review.firmness import CountRange

if TYPE_CHECKING:
    from .structure import Structure


@dataclass(frozen=True)
class SummaryRow:
    """The figures of one group.

    Attributes
    ----------
    threshold : number
        The one of `thresholds` that bounds the mask. NaN if it is local, or if there is none.
    time : float or None
        The seconds since the first frame, if the image states them.
    count_range : CountRange or None
        Under nearby settings, if the recipe has a kind.
    corrections : dict
        The columns on corrections by hand, if the structure has any.
    """

    group: Group
    time: float | None
    threshold: Number
    thresholds: tuple[Number, ...]
    coverage: Coverage
    count: int
    count_range: CountRange | None
    notes: tuple[Note, ...]
    corrections: dict[str, int] = field(default_factory=dict)


def summary_row(structure: "Structure", group: Group) -> SummaryRow:
    """Return the figures of one group."""
    decision = structure.decision_for(group)
    time = None
    if structure.image.time_step is not None and group.frame is not None:
        time = group.frame * structure.image.time_step
    count_range = None
    if structure.has_nearby_settings:
        count_range = structure.firmness.range_of_row(group)
    return SummaryRow(
        group=group,
        time=time,
        threshold=structure.bounding_threshold(decision),
        thresholds=decision.thresholds,
        coverage=structure.coverage[group],
        count=structure.counts[group],
        count_range=count_range,
        notes=structure.notes_for(group),
        corrections=structure.corrections_in(group),
    )


def row_scope(scope: Scope) -> Scope:
    """Return what has a row of its own. Frames do even if they share a threshold."""
    if scope == "plane":
        return "plane"
    return "frame"


def counts_by_row(objects: Objects, scope: Scope, by_region: bool) -> Counter[Group]:
    """Count each object in the plane of its centre, and in the region that holds it."""
    if scope != "plane" and not by_region:  # which needs no measuring
        counts = objects.counts_by_frame.tolist()
        return Counter({Group(frame): count for frame, count in enumerate(counts)})

    planes = [0] * len(objects)
    if objects.image.ndim == 3:
        z_step, _, _ = objects.image.scale
        planes = np.rint(objects.table["centroid_z"].to_numpy() / z_step).astype(int).tolist()
    regions: Sequence[int | None] = [None] * len(objects)
    if by_region:
        regions = objects.table["region"].tolist()
    homes = map(Group, objects.inventory.frames.tolist(), planes, regions)
    return Counter(home.within(row_scope(scope)) for home in homes)


def marked_by_row(
    objects: MarkedObjects, shape: tuple[int, ...], scope: Scope, regions: AnyArray | None
) -> Counter[Group]:
    """Like `counts_by_row`, for marked objects. `regions` are those with a row of their own."""
    homes: Counter[Group] = Counter()
    for frame, positions in zip(objects.frames.tolist(), objects.pixels, strict=True):
        _, planes, rows, columns = np.unravel_index(positions, shape)
        region = None
        if regions is not None:
            under = compute(regions[frame])[planes, rows, columns]
            pixels = Counter(under[under != 0].tolist())
            region = int(max(pixels, key=lambda label: (pixels[label], label), default=0))
        home = Group(frame, int(np.rint(planes.mean())), region)
        homes[home.within(row_scope(scope))] += 1
    return homes
