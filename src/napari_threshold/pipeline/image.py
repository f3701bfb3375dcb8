"""Pixels together with what they mean."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, eq=False)
class Image:
    """Pixels with their axes and calibration, as `read` returns them."""

    data: Any = field(repr=False)
    axes: str
    scale: tuple[float, ...] | None = None
    unit: str | None = None
    channel_names: tuple[str, ...] = ()
    scene: str = ""
    scenes: tuple[str, ...] = ()
