"""The columns of a table in a biologist's words, with their units, and in order of use."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum, auto

_LONGEST_CHANNEL = 14  # letters that are left as they are
_KEPT = 10  # of a longer name
_BEFORE_DIFFERENCE = 4


class Group(IntEnum):
    """What a column is about. The table shows them in this order."""

    LABEL = auto()
    FRAME = auto()
    GATE = auto()
    CHILDREN = auto()
    SIZE = auto()
    MEAN = auto()
    RATIO = auto()
    FLAG = auto()
    PLACE = auto()
    TIME = auto()
    OTHER = auto()
    POSITION = auto()
    UNKNOWN = auto()


@dataclass(frozen=True)
class Column:
    """A column with its `name` in CSV files, and its `heading` in words.

    Its `caption` is the heading for where there is little room, with a long channel name cut.
    """

    name: str
    heading: str
    group: Group
    channel: str = ""  # what the heading ends in
    short_channel: str = ""

    @property
    def caption(self) -> str:
        """The heading, with only as much of a channel's name as tells it from the others."""
        if not self.short_channel:
            return self.heading
        return self.heading.removesuffix(self.channel) + self.short_channel

    @property
    def is_identifier(self) -> bool:
        """Whether its numbers only name things."""
        return self.group in (Group.LABEL, Group.FRAME, Group.PLACE)

    @property
    def is_measurement(self) -> bool:
        """Whether it has a histogram, which a gate can divide."""
        return not self.is_identifier and self.group not in (Group.GATE, Group.FLAG)


_WHOLE_NAMES = {
    "label": ("Label", Group.LABEL),
    "class": ("Class", Group.LABEL),
    "frame": ("Frame", Group.FRAME),
    "time": ("Time (s)", Group.TIME),
    "parent": ("Parent's label", Group.PLACE),
    "region": ("Region", Group.PLACE),
    "area": ("Area ({unit}²)", Group.SIZE),
    "volume": ("Volume ({unit}³)", Group.SIZE),
    "share": ("Share (%)", Group.SIZE),
    "length": ("Length ({unit})", Group.SIZE),
    "corrected": ("Corrected", Group.FLAG),
    "doubtful": ("Doubtful", Group.FLAG),
    "pixels": ("Pixel count", Group.OTHER),
    "diameter": ("Diameter ({unit})", Group.OTHER),
    "major_axis": ("Long axis ({unit})", Group.OTHER),
    "minor_axis": ("Short axis ({unit})", Group.OTHER),
    "eccentricity": ("Eccentricity", Group.OTHER),
    "perimeter": ("Perimeter ({unit})", Group.OTHER),
    "circularity": ("Circularity", Group.OTHER),
    "solidity": ("Solidity", Group.OTHER),
    "feret_diameter": ("Feret diameter ({unit})", Group.OTHER),
    "mean_width": ("Mean width ({unit})", Group.OTHER),
    "branch_points": ("Branch points", Group.OTHER),
    "cytoplasm_area": ("Cytoplasm area ({unit}²)", Group.OTHER),
    "cytoplasm_volume": ("Cytoplasm volume ({unit}³)", Group.OTHER),
    **{f"centroid_{axis}": (f"Centre {axis} ({{unit}})", Group.POSITION) for axis in "zyx"},
    **{f"spot_{axis}": (f"Spot centre {axis} ({{unit}})", Group.POSITION) for axis in "zyx"},
}
# Each of these may end in the name of a channel or a stain.
_BY_CHANNEL = {
    "mean_intensity": ("Mean intensity", Group.MEAN),
    "mean_density": ("Mean density", Group.MEAN),
    "nuclear_ratio": ("Nuclear ratio", Group.RATIO),
    "min_intensity": ("Lowest intensity", Group.OTHER),
    "max_intensity": ("Highest intensity", Group.OTHER),
    "total_intensity": ("Total intensity", Group.OTHER),
    "median_intensity": ("Median intensity", Group.OTHER),
    "std_intensity": ("SD of intensity", Group.OTHER),
    "background_intensity": ("Background intensity", Group.OTHER),
    "net_mean_intensity": ("Mean above background", Group.OTHER),
    "net_total_intensity": ("Total above background", Group.OTHER),
    "total_density": ("Total density", Group.OTHER),
    "cytoplasm_mean_intensity": ("Cytoplasm mean intensity", Group.OTHER),
}
_OF_CHILDREN = {
    "count": ("Number of {child}", Group.CHILDREN),
    "area": ("Area of {child} ({unit}²)", Group.OTHER),
    "volume": ("Volume of {child} ({unit}³)", Group.OTHER),
    "share": ("Share covered by {child} (0 to 1)", Group.OTHER),
}


def described(
    names: Iterable[str],
    unit: str,
    children: Sequence[str] = (),
    gates: Sequence[str] = (),
    gated: Sequence[str] = (),
) -> list[Column]:
    """Return these columns with the useful ones first. The unit is in their headings.

    The `gated` measurements come before the others.
    """
    columns = [_column(name, unit, children, gates) for name in names if name != "unit"]
    short = _shortened([*dict.fromkeys(column.channel for column in columns if column.channel)])
    columns = [replace(each, short_channel=short.get(each.channel, "")) for each in columns]

    def place(column: Column) -> tuple[Group, bool]:
        if column.name in gated:
            return Group.GATE, True
        return column.group, False

    return sorted(columns, key=place)


def _shortened(channels: list[str]) -> dict[str, str]:
    """Return, for the long names, the part where they begin to differ; unless that is alike too."""
    long = [name for name in channels if len(name) > _LONGEST_CHANNEL]
    short = {}
    for name in long:
        others = [other for other in long if other != name]
        shared = max((_shared_letters(name, other) for other in others), default=0)
        start = max(min(shared - _BEFORE_DIFFERENCE, len(name) - _KEPT), 0)
        part = name[start : start + _KEPT]
        if start > 0:
            part = f"…{part}"
        if start + _KEPT < len(name):
            part = f"{part}…"
        short[name] = part
    if len(set(short.values())) < len(short):
        return {}
    return short


def _shared_letters(first: str, second: str) -> int:
    for index, (own, others) in enumerate(zip(first, second, strict=False)):
        if own != others:
            return index
    return min(len(first), len(second))


def _column(name: str, unit: str, children: Sequence[str], gates: Sequence[str]) -> Column:
    if name in gates:
        return Column(name, name, Group.GATE)
    for child in children:
        for ending, (words, group) in _OF_CHILDREN.items():
            if name == f"{child}_{ending}":
                return Column(name, words.format(child=child, unit=unit), group)
        channel = _channel_in(name, f"{child}_mean_intensity")
        if channel is not None:
            return _by_channel(name, f"Mean intensity of {child}", Group.OTHER, channel)
    if name in _WHOLE_NAMES:
        words, group = _WHOLE_NAMES[name]
        return Column(name, words.format(unit=unit), group)
    for beginning, (words, group) in _BY_CHANNEL.items():
        channel = _channel_in(name, beginning)
        if channel is not None:
            return _by_channel(name, words, group, channel)
    return Column(name, name, Group.UNKNOWN)


def _by_channel(name: str, words: str, group: Group, channel: str) -> Column:
    if not channel:
        return Column(name, words, group)
    return Column(name, f"{words}, {channel}", group, channel)


def _channel_in(name: str, beginning: str) -> str | None:
    """Return what the channel of a column is called, if anything; None if it begins otherwise."""
    if name == beginning:
        return ""
    if not name.startswith(f"{beginning}_"):
        return None
    channel = name.removeprefix(f"{beginning}_")
    if channel.isdecimal():
        return f"channel {channel}"
    return channel
