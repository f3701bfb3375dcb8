"""Objects as the seeds from which others are grown."""

from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import AnyArray, Array
from ..core.blocks import compute
from ..image.boxes import Box


@dataclass(frozen=True, eq=False)
class Seeds:
    """Objects, together with those that were set aside and still compete for pixels.

    Attributes
    ----------
    labels : array
        TZYX, int32. An object has its row, counted from 1. Those set aside follow the last.
    numbers : ndarray
        The label of each object, which what is grown from it takes over.
    """

    labels: AnyArray
    numbers: Array

    def with_rivals(self, rivals: AnyArray) -> "Seeds":
        """Return the seeds with TZYX labels, numbered from 1, that compete but give no object."""
        labels = np.where(rivals != 0, np.add(rivals, len(self.numbers)), self.labels)
        return replace(self, labels=labels)

    def crop(self, box: Box) -> "Seeds":
        """Return the seeds within a box, in memory."""
        return replace(self, labels=compute(self.labels[box]))
