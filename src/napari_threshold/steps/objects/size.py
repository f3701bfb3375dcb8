"""Drop objects by their size."""

import numpy as np

from ...core.arrays import Array
from ...core.notes import ThresholdError
from ...objects.objects import Objects
from ..kinds import MeasureContext, ObjectFilter
from ..settings import Dimension, setting
from ..size_limits import at_least, at_most
from ..step import extent_unit


class Size(ObjectFilter):
    """Keep the objects whose area, or in 3-D whose volume, lies within the limits."""

    order = 20

    min_size: float | None = setting(
        None, "Min size", "Drop smaller objects.", dimension=Dimension.EXTENT, ge=0
    )
    max_size: float | None = setting(
        None, "Max size", "Drop larger objects.", dimension=Dimension.EXTENT, gt=0
    )

    def is_on(self) -> bool:
        return bool(self.min_size or self.max_size)  # a least size of 0 is off too

    def check(self) -> None:
        if self.min_size and self.max_size and self.min_size > self.max_size:
            raise ThresholdError("objects.min_size is above objects.max_size. Swap them.")

    def keeps(self, objects: Objects, context: MeasureContext) -> Array:
        sizes = objects.inventory.sizes * context.grid.pixel_extent()
        keeps = np.ones(len(objects), bool)
        if self.min_size:
            keeps &= at_least(sizes, self.min_size)
        if self.max_size:
            keeps &= at_most(sizes, self.max_size)
        return keeps

    def describe(self, unit: str) -> str:
        limits = []
        if self.min_size:
            limits.append(f"below {self.min_size:.8g}")
        if self.max_size:
            limits.append(f"above {self.max_size:.8g}")
        return f"objects {' or '.join(limits)} {extent_unit(unit)} were removed"
