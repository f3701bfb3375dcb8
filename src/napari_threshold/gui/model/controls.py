"""Controls as plain data: what each shows, and the action that working it takes."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import TypeAlias, TypeVar

from ...core.arrays import Array

T = TypeVar("T")

SLIDER_STEPS = 200
_SLIDER_DIGITS = 3  # tell neighbouring steps apart


@dataclass(frozen=True, kw_only=True)
class Control:
    """What every control has. `key` names it for good, whatever its `title` comes to say."""

    key: str
    title: str
    tip: str
    shown: bool = True
    enabled: bool = True

    @property
    def reachable(self) -> bool:
        """Whether a user can work it."""
        return self.shown and self.enabled


# Controls side by side, under the title of the first.
Row: TypeAlias = tuple[Control, ...]


@dataclass(frozen=True, kw_only=True)
class Button(Control):
    """A button, or an item of a menu. The one to try first is `prominent`; a `quiet` one is a link.

    One that `keeps_room` does so while it is not shown, so that its neighbours stay in place.
    """

    press: Callable[[], None]
    prominent: bool = False
    quiet: bool = False
    keeps_room: bool = False


@dataclass(frozen=True, kw_only=True)
class Notice:
    """One `line` that opens to its `detail`, with a button if there is a `remedy`.

    It is a doubt about the result, unless it `is_plain` information, or `is_problem` that stands in
    the way of one. `other_remedies` appear when it is opened. If only the user knows the remedy,
    `setting` is the key of the control to go to.
    """

    key: str
    line: str
    detail: str = ""
    remedy: Button | None = None
    other_remedies: tuple[Button, ...] = ()
    setting: str = ""
    is_plain: bool = False
    is_problem: bool = False

    @property
    def remedies(self) -> tuple[Button, ...]:
        """All its buttons."""
        if self.remedy is None:
            return self.other_remedies
        return self.remedy, *self.other_remedies


@dataclass(frozen=True, kw_only=True)
class PictureButton(Button):
    """A button that shows an RGB `picture` above its title, and whether it is the `chosen` one."""

    picture: Array = field(compare=False)
    chosen: bool


@dataclass(frozen=True, kw_only=True)
class Switch(Control):
    """A check box."""

    value: bool
    turn: Callable[[bool], None]


@dataclass(frozen=True, kw_only=True)
class ClassSwitch(Switch):
    """A check box with the colour that its `code` has in the preview."""

    code: int


@dataclass(frozen=True, kw_only=True)
class Option:
    """An entry of a list. A heading has no action."""

    text: str
    chosen: bool = False
    choose: Callable[[], None] | None = None


@dataclass(frozen=True, kw_only=True)
class Choice(Control):
    """A list to choose from."""

    options: tuple[Option, ...]

    @property
    def index(self) -> int:
        """The place of the chosen option. The first stands for a value that is left out."""
        return next((index for index, option in enumerate(self.options) if option.chosen), 0)


@dataclass(frozen=True, kw_only=True)
class Tabs(Choice):
    """A choice whose options are all in sight, as tabs."""


def shortened(name: str, most: int) -> str:
    """Leave out the middle of a long name: files of one experiment differ at their ends."""
    if len(name) <= most:
        return name
    head = most // 2 - 1
    return f"{name[:head]}…{name[head + 1 - most :]}"


def options(
    values: Iterable[tuple[str, T]], chosen: T, choose: Callable[[T], None]
) -> tuple[Option, ...]:
    """Return an option for each text and value."""
    return tuple(
        Option(text=text, chosen=value == chosen, choose=partial(choose, value))
        for text, value in values
    )


@dataclass(frozen=True)
class SliderScale:
    """The values along a slider. If `low` is above 0 they are logarithmic, and the first is 0."""

    low: float
    high: float

    def value_at(self, step: int) -> float:
        """Return the value of a step from 0 to `SLIDER_STEPS`."""
        share = step / SLIDER_STEPS
        if self.low <= 0:
            value = self.low + share * (self.high - self.low)
        elif step == 0:
            value = 0
        else:
            value = self.low * (self.high / self.low) ** share
        return float(f"{value:.{_SLIDER_DIGITS}g}")

    def step_of(self, value: float) -> int:
        """Return the step that is nearest to a value."""
        value = min(max(value, self.low), self.high)
        if self.low <= 0:
            share = (value - self.low) / (self.high - self.low)
        else:
            share = math.log(value / self.low) / math.log(self.high / self.low)
        return round(share * SLIDER_STEPS)


@dataclass(frozen=True, kw_only=True)
class Entry(Control):
    """A field to type numbers into. It says `when_empty` while it has no text.

    `illustrate` gets the text while the user attends to the field, and an empty one afterwards.
    """

    text: str
    enter: Callable[[str], None]
    when_empty: str = ""
    unit: str = ""
    illustrate: Callable[[str], None] | None = None


@dataclass(frozen=True, kw_only=True)
class Slider(Control):
    """A slider with the steps from 0 to `SLIDER_STEPS`, before an entry.

    With `text_at`, only the entry follows the handle, and `slide` is called when that is let go.
    """

    step: int
    slide: Callable[[int], None]
    text_at: Callable[[int], str] | None = None
    release: Callable[[], None] | None = None


@dataclass(frozen=True, kw_only=True)
class TextEntry(Control):
    """A field for words. `enter` gets them at each key, and it says `when_empty` without any."""

    text: str
    enter: Callable[[str], None]
    when_empty: str = ""


@dataclass(frozen=True, kw_only=True)
class PathEntry(Control):
    """A field for a path, with a button to browse for a folder or for a file of some `kinds`."""

    text: str
    enter: Callable[[str], None]
    folder: bool = False
    kinds: str | None = None


@dataclass(frozen=True, kw_only=True)
class Section:
    """Rows that fold away under a header, whose `summary` says what is on in them."""

    key: str
    title: str
    tip: str
    rows: tuple[Row, ...]
    summary: str = ""
    labelled: bool = True
    shown: bool = True
