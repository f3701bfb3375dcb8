"""Separate objects that touch."""

from functools import partial

import numpy as np

from ...core.arrays import AnyArray, is_lazy
from ...core.blocks import map_blocks
from ...core.notes import Note
from ...image.canonical import CanonicalImage
from ...image.grid import Grid
from ...objects.basins import SIGHT, split_at_necks, splitting_halo
from ..kinds import MaskContext, Splitter
from ..settings import setting

_SPLIT_IN_CHUNKS = Note(
    "split_in_chunks",
    f"Splitting sees {SIGHT} pixels beyond each chunk, so a larger clump that crosses chunks may "
    "be cut differently than in the whole image.",
    "If objects are that large, use larger chunks.",
)


def notes_on_chunks(image: CanonicalImage) -> tuple[Note, ...]:
    """Return the doubt about splitting an image whose frames are in several chunks."""
    if is_lazy(image.data) and max(image.data.numblocks[-3:]) > 1:
        return (_SPLIT_IN_CHUNKS,)
    return ()


class Split(Splitter):
    """Cut where an object narrows. No pixel is lost."""

    order = 10
    stored_bytes = 8
    working_bytes = 16

    split: bool = setting(
        False, "Split touching objects", "Separate touching objects where they narrow."
    )
    neck: float = setting(
        0.9,
        "Neck",
        "Split where the width is below this share of the smaller part's. Higher splits more.",
        detail=True,
        gt=0,
        le=1,
    )

    def apply(self, parts: AnyArray, context: MaskContext) -> AnyArray:
        aspect = context.grid.aspect
        split_block = partial(split_at_necks, aspect=aspect, neck=self.neck)
        return map_blocks(split_block, [parts], np.int64, splitting_halo(aspect))

    def notes(self, image: CanonicalImage, grid: Grid) -> tuple[Note, ...]:
        return notes_on_chunks(image)

    def describe(self, unit: str) -> str:
        return f"touching objects were split by a distance watershed (neck {self.neck:g})"
