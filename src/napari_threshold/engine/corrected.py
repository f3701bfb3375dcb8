"""A structure whose objects a person has corrected."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING

import numpy as np

from ..core.arrays import AnyArray
from ..core.once import once
from ..objects.correction import Correction
from .clean_up import FoundObjects
from .structure import Structure

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, kw_only=True)
class CorrectedStructure(Structure):
    """Has the thresholds of `base`, and its objects after the `correction`."""

    base: Structure
    correction: Correction

    @property
    def uncorrected(self) -> Structure:
        """The structure as its recipe found it."""
        return self.base

    @once
    def _found(self) -> FoundObjects:
        return FoundObjects(self.correction.applied_to(self.base.objects), {})

    @once
    def mask(self) -> AnyArray:
        """The pixels of the corrected objects."""
        return self.objects.paint(np.ones(len(self.objects), bool))

    @property
    def has_nearby_settings(self) -> bool:
        """Never: other settings would not repeat what a person decided."""
        return False

    @once
    def table(self) -> "pd.DataFrame":
        """A row for each object, which says whether it was `corrected`."""
        return super().table.assign(corrected=self.correction.drawn_among(self.objects))


def corrected(structure: Structure, correction: Correction | None) -> Structure:
    """Return the structure after a correction, if there is one."""
    if correction is None:
        return structure
    shared = {each.name: getattr(structure, each.name) for each in fields(Structure)}
    return CorrectedStructure(**shared, base=structure, correction=correction)
