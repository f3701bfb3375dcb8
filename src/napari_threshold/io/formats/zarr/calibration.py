"""The pixel size and time step of an OME-Zarr image.

The format demands a scale for every axis, so writers that know none put 1, often with a unit.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from ....core.notes import Note
from ....core.units import PIXELS, micrometres, spelled
from ....image.calibration import ignored_pixel_size
from ...metadata import Metadata, PixelSize
from .axes import SPACE_LETTERS

_SECONDS = {
    "nanosecond": 1e-9,
    "microsecond": 1e-6,
    "millisecond": 1e-3,
    "ms": 1e-3,
    "second": 1,
    "s": 1,
    "minute": 60,
    "min": 60,
    "hour": 3600,
    "h": 3600,
    "day": 86400,
}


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
    if all(step.size == 1 for step in space.values()):
        return metadata
    sizes = {axis: micrometres(abs(step.size), step.unit) for axis, step in space.items()}
    size = PixelSize(z=sizes.get("Z"), y=sizes.get("Y"), x=sizes.get("X"))
    stated = [step for step in space.values() if not step.is_placeholder]
    if size.by_axis() or not stated:
        return replace(metadata, pixel_size=size)
    note = ignored_pixel_size(f"a pixel size of {stated[-1]}")
    return replace(metadata, notes=(*metadata.notes, note))


def with_time_step(metadata: Metadata, steps: Mapping[str, Step]) -> Metadata:
    """Add the seconds along T, or the note that they were ignored."""
    step = steps["T"]
    if step.is_placeholder or _is_default_time(steps):
        return metadata
    unit = step.unit.lower()
    factor = _SECONDS.get(unit) or _SECONDS.get(unit.removesuffix("s"), 0)
    seconds = step.size * factor
    if 0 < seconds < math.inf:
        return replace(metadata, time_step=seconds)
    note = Note(
        "ignored_time_step",
        f"The file states a time step of {step}, which was ignored, so the tables have no time "
        "column.",
        "Multiply the frame by the true interval.",
    )
    return replace(metadata, notes=(*metadata.notes, note))


def _space_steps(steps: Mapping[str, Step]) -> dict[str, Step]:
    return {axis: step for axis, step in steps.items() if axis in SPACE_LETTERS}


def _is_default_time(steps: Mapping[str, Step]) -> bool:
    if steps["T"].size != 1:
        return False
    if steps["T"].unit == "millisecond":  # what converters write for an unknown interval
        return True
    # A writer that gives units to its ones in space does so in time too.
    return all(step.size == 1 and step.unit for step in _space_steps(steps).values())
