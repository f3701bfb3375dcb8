"""The pixel size and time step of an OME-Zarr image.

The format demands a scale for every axis, so writers that know none put 1, often with a unit.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ....core.units import PIXELS, micrometres, seconds, spelled
from ....image.calibration import ignored_pixel_size
from ... import timing
from ...metadata import Metadata, PixelSize
from .axes import SPACE_LETTERS

# What converters write for an unknown interval.
_DEFAULT_SECONDS = 1e-3


@dataclass(frozen=True, kw_only=True)
class Step:
    """The scale along one axis, with its unit or an empty string."""

    size: float
    unit: str

    @property
    def is_placeholder(self) -> bool:
        """Whether it states nothing even on its own."""
        is_bare = spelled(self.unit) == PIXELS
        return self.size == 0 or (self.size == 1 and is_bare)

    def __str__(self) -> str:
        return f"{self.size:g} {self.unit[:20] or 'without a unit'}"


def with_pixel_size(metadata: Metadata, steps: Mapping[str, Step]) -> Metadata:
    """Add the size along each axis that has a metric unit, or the note that none has."""
    space = _space_steps(steps)
    sizes = {axis: micrometres(abs(step.size), step.unit) for axis, step in space.items()}
    size = PixelSize(z=sizes.get("Z"), y=sizes.get("Y"), x=sizes.get("X"))
    stated = [step for step in space.values() if not step.is_placeholder]
    if size.by_axis() or not stated:
        return replace(metadata, pixel_size=size)
    note = ignored_pixel_size(f"a pixel size of {stated[-1]}")
    return metadata.with_notes(note)


def with_time_step(metadata: Metadata, steps: Mapping[str, Step]) -> Metadata:
    """Add the seconds along T, or the note that they were ignored."""
    step = steps["T"]
    if step.is_placeholder:
        return metadata
    return timing.with_time_step(metadata, interval=step.size, unit=step.unit)


def without_default_units(steps: Mapping[str, Step]) -> dict[str, Step]:
    """Take the unit from each 1 that only stands for an unknown step."""
    defaults: list[str] = []
    space = _space_steps(steps)
    if all(step.size == 1 for step in space.values()):
        defaults.extend(space)
    if "T" in steps and _is_default_time(steps):
        defaults.append("T")
    return dict(steps) | dict.fromkeys(defaults, Step(size=1, unit=""))


def _space_steps(steps: Mapping[str, Step]) -> dict[str, Step]:
    return {axis: step for axis, step in steps.items() if axis in SPACE_LETTERS}


def _is_default_time(steps: Mapping[str, Step]) -> bool:
    if steps["T"].size != 1:
        return False
    if seconds(1, steps["T"].unit) == _DEFAULT_SECONDS:
        return True
    # A writer that gives units to its ones in space does so in time too.
    return all(step.size == 1 and step.unit for step in _space_steps(steps).values())
