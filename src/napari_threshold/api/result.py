"""What `segment` returns."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..core.arrays import AnyArray
from ..core.notes import Note
from ..core.once import once
from ..engine.structure import Structure
from ..image.canonical import CanonicalImage
from .overwriting import Watch
from .tables import class_table, summary_table, thresholds_table

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """Classes, mask, objects and tables, as `segment` returns them.

    Each is computed when it is first read. Arrays are shaped like the image, less its channel
    axis, and are lazy if the image is. Editing one part changes no other.

    Attributes
    ----------
    recipe : Recipe
        The recipe that made it.
    """

    def __init__(
        self,
        structure: Structure,
        given: CanonicalImage,
        table: Callable[[], "pd.DataFrame"] | None = None,
    ) -> None:
        self.recipe = structure.recipe
        self._structure = structure
        self._table = table  # in an assay, which adds columns
        image = structure.image
        # A filtered channel is our own, so its mask is safe whatever becomes of the raw pixels.
        self._thresholded = Watch([*structure.channel.arrays.values(), image.regions], given)
        self._measured = Watch([image.data, image.valid], given)

    @once
    def classes(self) -> AnyArray:
        """Each pixel's class by the thresholds alone, from 0 for the darkest; uint8."""
        self._thresholded.check()
        return self._own_copy(self._structure.classes)

    @once
    def mask(self) -> AnyArray:
        """The foreground, after every step of the recipe; bool."""
        self._thresholded.check()
        return self._own_copy(self._structure.mask)

    def _own_copy(self, array: AnyArray) -> AnyArray:
        """Return a TZYX array in the image's axes, so that editing it changes no table."""
        if isinstance(array, np.ndarray):
            array = array.copy()
        return self._structure.image.restore(array)

    @once
    def labels(self) -> AnyArray:
        """The objects, numbered from 1 through all frames; int32.

        In an assay, grown objects have their seeds' numbers, and given labels keep their own.
        """
        self._thresholded.check()
        objects = self._structure.objects
        numbers = objects.numbers
        if numbers.max(initial=0) <= np.iinfo(np.int32).max:
            numbers = numbers.astype(np.int32)
        return self._structure.image.restore(objects.paint(numbers))

    @once
    def objects(self) -> "pd.DataFrame":
        """A row for each object: its size, position, shape and raw intensities."""
        self._thresholded.check()
        self._measured.check()
        if self._table is not None:
            return self._table().copy()
        return self._structure.table.copy()

    @once
    def thresholds(self) -> "pd.DataFrame":
        """A row for each cut. The threshold is NaN where it is local, or none was found."""
        return thresholds_table(self._structure)

    @once
    def summary(self) -> "pd.DataFrame":
        """A row for each frame, or each plane or region that has its own threshold.

        It gives the ``threshold`` that bounds the mask, the ``foreground_share`` of the pixels
        that count, the ``count`` of objects, and the codes of its ``notes``. If the recipe has
        a kind, ``count_low`` and ``count_high`` give the count under nearby settings.
        """
        self._thresholded.check()
        return summary_table(self._structure)

    @once
    def class_summary(self) -> "pd.DataFrame":
        """A row for each of `classes` in each frame.

        It gives the ``class``, its ``pixels``, its ``area`` or ``volume``, its ``share`` of the
        pixels that count, and its ``mean_intensity`` in the raw channel.
        """
        self._thresholded.check()
        self._measured.check()
        return class_table(self._structure)

    @once
    def notes(self) -> tuple[Note, ...]:
        """Reasons to doubt the result."""
        if self._structure.notes_read_pixels:
            self._thresholded.check()
        return self._structure.notes

    def __repr__(self) -> str:
        name = "Result"
        if self._structure.channel.lazy:
            name = "lazy Result"
        codes = [note.code for note in self._structure.quick_notes]
        return f"<{name} of {self.recipe.method}; notes: {codes}>"
