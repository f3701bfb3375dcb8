"""The columns of a table in a biologist's words, with their units, and in order of use."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum, auto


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
    """A column with its `name` in CSV files, and its `heading` in words."""

    name: str
    heading: str
    group: Group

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
    names: Iterable[str], unit: str, children: Sequence[str] = (), gates: Sequence[str] = ()
) -> list[Column]:
    """Return these columns with the useful ones first. The unit is in their headings."""
    columns = [_column(name, unit, children, gates) for name in names if name != "unit"]
    return sorted(columns, key=lambda column: column.group)


def _column(name: str, unit: str, children: Sequence[str], gates: Sequence[str]) -> Column:
    if name in gates:
        return Column(name, name, Group.GATE)
    for child in children:
        for ending, (words, group) in _OF_CHILDREN.items():
            if name == f"{child}_{ending}":
                return Column(name, words.format(child=child, unit=unit), group)
        channel = _channel_in(name, f"{child}_mean_intensity")
        if channel is not None:
            return Column(name, f"Mean intensity of {child}{channel}", Group.OTHER)
    if name in _WHOLE_NAMES:
        words, group = _WHOLE_NAMES[name]
        return Column(name, words.format(unit=unit), group)
    for beginning, (words, group) in _BY_CHANNEL.items():
        channel = _channel_in(name, beginning)
        if channel is not None:
            return Column(name, words + channel, group)
    return Column(name, name, Group.UNKNOWN)


def _channel_in(name: str, beginning: str) -> str | None:
    """Return how a heading ends for the channel of a column; None if it begins otherwise."""
    if name == beginning:
        return ""
    if not name.startswith(f"{beginning}_"):
        return None
    channel = name.removeprefix(f"{beginning}_")
    if channel.isdecimal():
        return f", channel {channel}"
    return f", {channel}"
