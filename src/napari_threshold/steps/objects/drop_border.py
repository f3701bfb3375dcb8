"""Drop objects that the image's border cuts."""

from typing import Literal

from ...core.arrays import Array
from ...image.grid import Grid
from ...objects.objects import Objects
from ..kinds import MeasureContext, ObjectFilter
from ..settings import setting


class DropBorder(ObjectFilter):
    """Keep the objects that lie whole within the image."""

    order = 30
    sets_aside = True

    drop_border: bool = setting(
        False, "Drop objects on the border", "Drop objects that touch the image's border."
    )
    border: Literal["zyx", "yx"] = setting(
        "zyx",
        "Border along",
        "In a stack, zyx counts the first and last plane as border, and yx only the sides.",
        detail=True,
        stacks_only=True,
    )

    def keeps(self, objects: Objects, context: MeasureContext) -> Array:
        if self.border == "yx":
            return ~objects.inventory.on_side
        return ~(objects.inventory.on_side | objects.inventory.on_end)

    def remedy_for_removing_all(self, grid: Grid) -> str:
        if grid.ndim == 3 and self.border == "zyx":
            return (
                "In a thin stack every object touches the first or last plane: "
                "count the border along yx only."
            )
        return super().remedy_for_removing_all(grid)

    def describe(self, unit: str) -> str:
        if self.border == "yx":
            return "objects on the border in Y or X were removed"
        return "objects on the border were removed"
