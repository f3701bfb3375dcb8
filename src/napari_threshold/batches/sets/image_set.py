"""The unit of a batch's work: the files of one image, and the columns that their names give."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

_DIGITS = 20  # numbers are padded to this length, which holds any 64-bit one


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
        They are put in natural order of time, channel and plane.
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
        object.__setattr__(self, "members", tuple(sorted(self.members, key=_stacking_order)))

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


def natural_key(text: str) -> list[str]:
    """Return a key that sorts "well 2" before "well 10", in any letter case."""
    pieces = []
    for piece in re.split(r"(\d+)", text.casefold()):
        if piece.isdigit():
            pieces.append(piece.zfill(_DIGITS))
        else:
            pieces.append(piece)
    return pieces


def _stacking_order(member: Member) -> list[list[str]]:
    return [natural_key(name or "") for name in member.position]
