"""Locate spots below a pixel, and measure them against their surroundings."""

from dataclasses import replace

from ...core.arrays import Array
from ...image.channels import pick_channel
from ...objects.objects import Objects
from ...objects.spots import spot_columns
from ..kinds import MeasureContext, Measurement
from ..settings import setting


class SpotSignal(Measurement):
    """The position of each spot, the background around it, and its intensity over that."""

    order = 10

    spot_signal: bool = setting(
        False,
        "Spot position and signal",
        "Locate each spot to a fraction of a pixel, and measure how far it stands above the "
        "background around it.",
    )

    def columns(self, objects: Objects, context: MeasureContext) -> dict[str, Array]:
        found_in = replace(pick_channel(objects.image, context.choice), dark=context.dark)
        return spot_columns(objects, found_in, context.valid)

    def describe(self, unit: str) -> str:
        return (
            "spots were located by a Gaussian-weighted centroid and measured against the median "
            "of a ring around each"
        )
