"""Measure each object's convex hull."""

from ...core.arrays import Array
from ...objects.hull import hulls
from ...objects.objects import Objects
from ..kinds import MeasureContext, Measurement
from ..settings import setting


class Hull(Measurement):
    """The share of its convex hull that an object fills, and the greatest distance across it."""

    order = 40
    reads_own_pixels_only = True

    solidity: bool = setting(
        False, "Solidity", "The share of its convex hull that an object fills. Clumps fill less."
    )
    feret_diameter: bool = setting(
        False, "Feret diameter", "The greatest distance across an object, as with a caliper."
    )

    def columns(self, objects: Objects, context: MeasureContext) -> dict[str, Array]:
        found = hulls(objects)
        return {switch.name: found[switch.name] for switch in self.changed_settings()}

    def describe(self, unit: str) -> str:
        measured = []
        if self.solidity:
            measured.append("its solidity")
        if self.feret_diameter:
            measured.append("its greatest Feret diameter")
        return f"the convex hull of each object gave {' and '.join(measured)}"
