"""What every step has. A new step extends one of the classes in `kinds`."""

from abc import abstractmethod
from functools import cache
from typing import ClassVar, Self

from pydantic import BaseModel, ConfigDict

from ..core.notes import Note
from ..core.units import PIXELS
from ..image.canonical import CanonicalImage
from ..image.grid import Grid
from .settings import Dimension, Setting, declared_setting


class Step(BaseModel):
    """One thing that a recipe can do, with its settings as fields.

    The recipe's sections, the dock's forms, the cache, the conversion of units, the memory check
    and the methods text all follow from what a step declares.

    Attributes
    ----------
    section : str
        The section of a recipe that holds its fields.
    order : int
        Its place among the steps of its kind. Leave gaps, for steps to come.
    needs_global_method : bool
        Whether it works on one threshold, which a local method does not have.
    needs_outermost_class : bool
        Whether it takes the foreground to be all that lies beyond one threshold.
    needs_regions : bool
        Whether it has nothing to work on in an image without regions.
    can_remove_all : bool
        Whether it may leave nothing of what the threshold selected.
    stored_bytes, working_bytes : int
        The memory that it keeps for each pixel, and what more it needs for a pixel of the frame
        in hand.
    """

    model_config = ConfigDict(frozen=True, strict=True, allow_inf_nan=False, defer_build=True)

    section: ClassVar[str]
    order: ClassVar[int]
    needs_global_method: ClassVar[bool] = False
    needs_outermost_class: ClassVar[bool] = False
    needs_regions: ClassVar[bool] = False
    can_remove_all: ClassVar[bool] = False
    stored_bytes: ClassVar[int] = 0
    working_bytes: ClassVar[int] = 0

    @classmethod
    @cache
    def settings(cls) -> tuple[Setting, ...]:
        """Return what is declared of each field."""
        fields = cls.model_fields.items()
        return tuple(declared_setting(cls.section, name, field) for name, field in fields)

    def changed_settings(self) -> list[Setting]:
        """Return the settings that are not at their default."""
        return [s for s in self.settings() if getattr(self, s.name) != s.default]

    def is_on(self) -> bool:
        """Tell whether the step is to be run."""
        return any(not setting.detail for setting in self.changed_settings())

    def uses(self, setting: Setting) -> bool:
        """Tell whether the value of one of its settings makes a difference."""
        return self.is_on() or not setting.detail

    def has_sizes(self) -> bool:
        """Tell whether it reads the recipe's unit."""
        for setting in self.settings():
            if setting.dimension is not Dimension.NONE and getattr(self, setting.name):
                return True
        return False

    def extent_ndim(self, grid: Grid) -> int:
        """Return 2 if its extents are areas on this grid, and 3 if they are volumes."""
        return grid.ndim

    def check(self) -> None:
        """Refuse settings that contradict each other."""

    def notes(self, image: CanonicalImage, grid: Grid) -> tuple[Note, ...]:
        """Return the reasons to doubt the step on this image, reading no pixel."""
        return ()

    def nearby(self, stricter: bool) -> Self:
        """Return the step as someone a little stricter or laxer would have set it."""
        return self

    def remedy_for_removing_all(self, grid: Grid) -> str:
        """Return what to do if it left nothing of what the threshold selected."""
        return "If the field is not blank, change that setting."

    @abstractmethod
    def describe(self, unit: str) -> str:
        """Return its clause in the methods text of a paper."""


def no_effect(message: str, remedy: str) -> Note:
    """Return the note that a setting does nothing."""
    return Note("no_effect", message, remedy)


def extent_unit(unit: str) -> str:
    """Return the unit of areas and volumes in words."""
    if unit == PIXELS:
        return "pixels"
    return f"{unit}² ({unit}³ in 3-D)"
