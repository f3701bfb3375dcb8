"""Measure how intensity is spread within each object."""

from ...core.arrays import Array
from ...objects.measure import column_suffixes
from ...objects.objects import Objects
from ...objects.spread import spread
from ..kinds import MeasureContext, Measurement
from ..settings import setting


class Spread(Measurement):
    """The median and the standard deviation of the raw intensities, in each channel."""

    order = 30
    reads_own_pixels_only = True

    median_intensity: bool = setting(
        False, "Median intensity", "Unlike the mean, it is not moved by a few bright pixels."
    )
    std_intensity: bool = setting(
        False, "SD of intensity", "The standard deviation: how uneven each object is."
    )

    def columns(self, objects: Objects, context: MeasureContext) -> dict[str, Array]:
        found = spread(objects)
        columns = {}
        for channel, suffix in enumerate(column_suffixes(objects.image)):
            if self.median_intensity:
                columns[f"median_intensity{suffix}"] = found["median"][:, channel]
            if self.std_intensity:
                columns[f"std_intensity{suffix}"] = found["std"][:, channel]
        return columns

    def describe(self, unit: str) -> str:
        measured = []
        if self.median_intensity:
            measured.append("the median")
        if self.std_intensity:
            measured.append("the standard deviation")
        return f"intensity in each object was summarised by {' and '.join(measured)}"
