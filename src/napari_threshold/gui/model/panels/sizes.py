"""Sliders for sizes, and the circle that shows a size on the picture."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from ....core.notes import ThresholdError
from ....core.units import PIXELS
from ....image.grid import Grid
from ....recipe.plan import plan_of
from ....steps.settings import MAX_SIZE
from ..controls import Entry, Row, Slider, SliderScale
from ..numbers import format_value, parse_value
from ..session import Session

_NO_IMAGE = Grid(shape=(1, 1, 1), scale=(1, 1, 1), scale_unit=PIXELS)

_SMALLEST_LENGTH = 0.5  # pixels; less does nothing
_LARGEST_SHARE = 0.5  # of the image's longer side, as the diameter at the end of a slider
_LEAST_LARGEST = 16  # pixels
_SIGNED_REACH = 20  # pixels to either side of 0


@dataclass(frozen=True, kw_only=True)
class Ruler:
    """Converts between a size in the grid's unit and the diameter of its circle in pixels.

    Attributes
    ----------
    ndim : int
        1 for a length, 2 for an area and 3 for a volume.
    is_radius : bool
        Whether a length reaches from the circle's centre, and not across it.
    is_signed : bool
        Whether a length may be negative.
    is_whole : bool
        Whether a length must be a whole number.
    """

    grid: Grid
    ndim: int = 1
    is_radius: bool = False
    is_signed: bool = False
    is_whole: bool = False

    def diameter_of(self, size: float) -> float:
        """Return how many pixels along X a disc or a ball of this size is across."""
        return float((abs(size) / self._size_of(1)) ** (1 / self.ndim))

    def scale(self) -> SliderScale:
        """Return the sizes that suit the image."""
        pixel = self.grid.pixel_size()[-1]
        if self.is_signed:
            return SliderScale(-_SIGNED_REACH * pixel, _SIGNED_REACH * pixel)
        largest = self._size_of(max(_LARGEST_SHARE * max(self.grid.shape[1:]), _LEAST_LARGEST))
        if self.ndim == 1:
            return SliderScale(_SMALLEST_LENGTH * pixel, largest)
        return SliderScale(self._size_of(1), largest)

    def _size_of(self, diameter: float) -> float:
        if self.ndim == 1:
            length = diameter * self.grid.pixel_size()[-1]
            if self.is_radius:
                return length / 2
            return length
        measure = math.pi / 4 * diameter**2
        if self.ndim == 3:
            measure = math.pi / 6 * diameter**3
        pixels = measure / math.prod(self.grid.aspect[-self.ndim :])
        return pixels * self.grid.pixel_extent(self.ndim)


def recipe_grid(session: Session) -> Grid:
    """Return the image's pixels as the open structure's sizes measure them."""
    plan = plan_of(session.recipe)
    if session.source is None:
        return replace(_NO_IMAGE, unit=plan.unit)
    return plan.grid(session.source.whole_image)


def size_row(session: Session, entry: Entry, size: object, ruler: Ruler, can_be_off: bool) -> Row:
    """Return a size's field with a slider before it. Its left end is off if it `can_be_off`."""
    scale = _scale_of(session, ruler)
    if scale is None:
        return _slider(entry, 0, lambda step: "", enabled=False), entry

    def text_at(step: int) -> str:
        if not can_be_off:
            step = max(step, 1)
        value = scale.value_at(step)
        if ruler.is_whole:
            value = math.ceil(value)
        return format_value(value or None)

    step = scale.step_of(0)
    if isinstance(size, int | float):
        step = scale.step_of(size)
    entry = replace(entry, illustrate=lambda text: _show_size(session, ruler, text))
    return _slider(entry, step, text_at, enabled=entry.enabled), entry


def _scale_of(session: Session, ruler: Ruler) -> SliderScale | None:
    if session.source is None:
        return None
    try:
        return ruler.scale()
    except ThresholdError:  # sizes in µm for an image in pixels, which the preview explains
        return None


def _slider(entry: Entry, step: int, text_at: Callable[[int], str], enabled: bool) -> Slider:
    return Slider(
        key=f"{entry.key}.slider",
        title=entry.title,
        tip=entry.tip,
        shown=entry.shown,
        enabled=enabled,
        step=step,
        slide=lambda step: entry.enter(text_at(step)),
        text_at=text_at,
    )


def _show_size(session: Session, ruler: Ruler, text: str) -> None:
    try:
        size = parse_value(text)
    except ThresholdError:  # it is still being typed
        size = None
    diameter = None
    if isinstance(size, int | float) and 0 < abs(size) < MAX_SIZE:
        diameter = ruler.diameter_of(size)
    session.previewer.show_size(diameter)
