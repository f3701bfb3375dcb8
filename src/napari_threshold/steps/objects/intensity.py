"""Drop objects by their intensity."""

from ...core.arrays import Array
from ...image.channels import pick_channel
from ...objects.measure import intensities_in, nan_unless
from ...objects.objects import Objects
from ..between import Between
from ..kinds import MeasureContext
from ..settings import setting


class MeanIntensity(Between):
    """Keep objects by their mean in the thresholded channel, before any filter."""

    order = 50

    min_mean_intensity: float | None = setting(
        None, "Min intensity", "Drop objects whose mean in the raw channel is lower."
    )
    max_mean_intensity: float | None = setting(
        None, "Max intensity", "Drop objects whose mean in the raw channel is higher."
    )

    def measured(self, objects: Objects, context: MeasureContext) -> Array:
        channel = pick_channel(objects.image, context.choice)
        values = nan_unless(channel.valid, channel.values)
        (columns,) = intensities_in(objects.row_labels, len(objects), [values])
        return columns["mean_intensity"]
