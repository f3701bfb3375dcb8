"""The unit of a batch's work: the files of one image, and the columns that their names give."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from .stacking_order import in_order, natural_key


class Position(NamedTuple):
    """Where a file lies in its image, by the names that it has for each axis."""

    time: str | None
    channel: str | None
    z: str | None


@dataclass(frozen=True)
class Member:
    """A file of a set, with what its name says. None for what the pattern does not stack."""

    path: Path
    channel: str | None = None
    z: str | None = None
    time: str | None = None

    @property
    def position(self) -> Position:
        """Its place among the others."""
        return Position(self.time, self.channel, self.z)


@dataclass(frozen=True)
class ImageSet:
    """The files that make one image. A lone file is a set of one, with no columns.

    Attributes
    ----------
    members : tuple of Member
        They are put in the order of time, channel and plane.
    columns : mapping
        Its plate, well, site and so on.
    problem : str or None
        Why it cannot be read, such as a file that is missing or doubled.
    spellings : mapping
        The pattern's names as its first file spells them, such as "a1" for the well A01.
    """

    members: tuple[Member, ...]
    columns: Mapping[str, str] = field(default_factory=dict, hash=False)
    problem: str | None = None
    spellings: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "members", _in_stacking_order(self.members))

    @classmethod
    def of_file(cls, path: Path) -> "ImageSet":
        """Return a file that is an image on its own."""
        return cls((Member(path),))

    @property
    def path(self) -> Path:
        """The first file, which stands for the set in tables and messages."""
        return self.members[0].path

    @property
    def paths(self) -> list[Path]:
        """All its files."""
        return [member.path for member in self.members]

    @property
    def times(self) -> list[str]:
        """The names of its time points, in the order of its frames."""
        return list(dict.fromkeys(each.time for each in self.members if each.time is not None))

    @property
    def is_stacked(self) -> bool:
        """Whether it is anything but one file, read as it is."""
        return self.members != (Member(self.path),)

    @property
    def is_lone_file(self) -> bool:
        """Whether no pattern says anything of it."""
        return self == ImageSet.of_file(self.path)

    def moved_to(self, path: Path) -> "ImageSet":
        """Return the set with its first file at `path`, and the others as they lay from there."""
        if path == self.path:
            return self
        members = [replace(self.members[0], path=path)]
        for member in self.members[1:]:
            moved = os.path.normpath(path.parent / self.way_to(member))
            members.append(replace(member, path=Path(moved)))
        return replace(self, members=tuple(members))

    def way_to(self, member: Member) -> str:
        """Return a file's path from the folder of the first, with forward slashes."""
        if member.path.parent == self.path.parent:
            return member.path.name
        try:
            return Path(os.path.relpath(member.path, self.path.parent)).as_posix()
        except ValueError:  # it lies on another drive
            return member.path.as_posix()


def channel_name(text: str) -> str:
    """Return what a channel is called. Digits alone would be taken for an index."""
    if text.isdecimal():
        return f"ch{int(text)}"
    return text


def _in_stacking_order(members: tuple[Member, ...]) -> tuple[Member, ...]:
    if len(members) == 1:
        return members
    times = _places({member.time or "" for member in members})
    planes = _places({member.z or "" for member in members})

    def place(member: Member) -> tuple[int, list[str], int]:
        return times[member.time or ""], natural_key(member.channel or ""), planes[member.z or ""]

    return tuple(sorted(members, key=place))


def _places(names: set[str]) -> dict[str, int]:
    """Return the place of each name along its axis. "1" and "01" share one."""
    by_key: dict[tuple[str, ...], int] = {}
    return {
        name: by_key.setdefault(tuple(natural_key(name)), len(by_key)) for name in in_order(names)
    }
