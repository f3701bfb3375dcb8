"""Drop objects by their shape."""

import numpy as np

from ...core.arrays import Array
from ...core.notes import ThresholdError
from ...objects.hull import hulls
from ...objects.objects import Objects
from ..between import Between
from ..kinds import MeasureContext
from ..settings import setting


class Circularity(Between):
    """Keep objects by 4π·area/perimeter², which only a flat object has."""

    order = 60

    min_circularity: float | None = setting(
        None, "Min circularity", "Drop less round objects. A disc has 1. In 2-D only.", ge=0, le=1
    )
    max_circularity: float | None = setting(
        None, "Max circularity", "Drop rounder objects. A disc has 1. In 2-D only.", gt=0, le=1
    )

    def measured(self, objects: Objects, context: MeasureContext) -> Array:
        if objects.image.ndim == 3:
            raise ThresholdError(
                f"{self.changed_settings()[0].mention} needs a 2-D image, and this is a stack. "
                "Keep objects by their elongation or solidity instead."
            )
        return np.asarray(objects.table["circularity"])


class Elongation(Between):
    """Keep objects by their major axis over their minor one."""

    order = 70

    min_elongation: float | None = setting(
        None, "Min elongation", "Drop objects that are fewer times as long as wide.", ge=1
    )
    max_elongation: float | None = setting(
        None, "Max elongation", "Drop objects that are more times as long as wide.", ge=1
    )

    def measured(self, objects: Objects, context: MeasureContext) -> Array:
        # The moments give no width to an object that lies in one row, or in one plane.
        image = objects.image
        pixel = max(image.scale[-image.ndim :])
        major = np.maximum(objects.table["major_axis"], pixel)
        minor = np.maximum(objects.table["minor_axis"], pixel)
        return np.asarray(major / minor)


class Solidity(Between):
    """Keep objects by the share of their convex hull that they fill."""

    order = 80  # last, as it takes the longest

    min_solidity: float | None = setting(
        None, "Min solidity", "Drop clumps and ragged objects. A convex one has 1.", ge=0, le=1
    )
    max_solidity: float | None = setting(
        None, "Max solidity", "Drop more compact objects. A convex one has 1.", gt=0, le=1
    )

    def measured(self, objects: Objects, context: MeasureContext) -> Array:
        return hulls(objects)["solidity"]
