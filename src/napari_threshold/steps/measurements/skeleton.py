"""Measure filaments along their centre lines."""

from ...core.arrays import Array
from ...objects.filaments import filament_columns
from ...objects.objects import Objects
from ..kinds import MeasureContext, Measurement
from ..settings import setting


class Skeleton(Measurement):
    """The length of each object along its skeleton, its mean width and its branch points."""

    order = 20
    reads_own_pixels_only = True

    skeleton: bool = setting(
        False,
        "Length, width and branches",
        "Measure each filament or rod along its centre line, and count where it branches.",
    )

    def columns(self, objects: Objects, context: MeasureContext) -> dict[str, Array]:
        return filament_columns(objects)

    def describe(self, unit: str) -> str:
        return (
            "lengths and branch points were measured on smoothed skeletons without spurs shorter "
            "than the local width"
        )
