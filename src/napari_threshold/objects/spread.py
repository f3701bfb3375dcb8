"""The median and the standard deviation of each object's finite pixels."""

import numpy as np

from ..core.arrays import Array
from ..core.threads import kernel
from .measure import raw_channels
from .objects import Objects
from .visit import Visit, as_floats, cut, visit_objects

_SPREAD = np.dtype([("median", float), ("std", float)])


def spread(objects: Objects) -> Array:
    """Return the ``median`` and ``std``, with a row for each object and a column for a channel."""
    return visit_objects(objects, _visit, raw_channels(objects.image), working_bytes=16)


def _visit(visit: Visit, *channels: Array) -> Array:
    found = np.full((len(visit.rows), len(channels)), np.nan, _SPREAD)
    _measure(found, visit.labels, visit.rows, visit.bounds, as_floats(*channels))
    return found


@kernel
def _measure(found: Array, labels: Array, rows: Array, bounds: Array, channels: Array) -> None:
    for index, box in enumerate(bounds):
        box_labels = cut(labels, box["start"], box["stop"])
        gathered = np.empty(box_labels.size)
        for channel in range(len(channels)):
            values = cut(channels[channel], box["start"], box["stop"])
            count = 0
            for z, y, x in np.ndindex(values.shape):
                if box_labels[z, y, x] == rows[index] + 1 and np.isfinite(values[z, y, x]):
                    gathered[count] = values[z, y, x]
                    count += 1
            if count:
                found[index, channel]["median"] = np.median(gathered[:count])
                found[index, channel]["std"] = np.std(gathered[:count])
