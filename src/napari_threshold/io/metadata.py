"""What a file states about an image, in the same terms for every format."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from ..core.notes import Note
from ..image.image import FileDetails

UNNAMED_AXIS = "?"


@dataclass(frozen=True, kw_only=True)
class PixelSize:
    """The size of a pixel in µm, with None along an axis for which the file states none."""

    z: float | None = None
    y: float | None = None
    x: float | None = None

    def along(self, axis: str) -> float | None:
        """Return the size along the axis with this letter; None if it is not spatial."""
        return self.by_axis().get(axis)

    def by_axis(self) -> dict[str, float]:
        """Return the sizes that are stated, by the letters of their axes."""
        sizes = {"Z": self.z, "Y": self.y, "X": self.x}
        return {axis: size for axis, size in sizes.items() if size is not None}

    def completed_by(self, other: "PixelSize") -> "PixelSize":
        """Return these sizes, with those of `other` where there are none."""
        return PixelSize(z=self.z or other.z, y=self.y or other.y, x=self.x or other.x)

    @property
    def is_one_micrometre(self) -> bool:
        """Whether Y and X are exactly 1 µm, which many programs write when they know no size."""
        return self.y == 1 and self.x == 1


@dataclass(frozen=True, kw_only=True)
class Metadata:
    """What a file states about one scene. A format leaves out what its file does not say.

    Attributes
    ----------
    axes : tuple of str
        For each stored dimension: a letter of ``TCZYXS``, `UNNAMED_AXIS`, or the name of an
        axis that has no letter.
    pixel_size : PixelSize
        The calibration, axis by axis.
    channel_names : tuple of str
        As the file gives them, so they may be blank or repeat.
    samples_are_colours : bool
        Whether three or four samples along ``S`` are RGB or RGBA. If not, they are channels.
    bit_depth : int or None
        How many bits of each value are used, such as 12 of 16.
    time_step : float or None
        The seconds from one time point to the next.
    details : FileDetails
        What else the image carries along.
    notes : tuple of Note
        What was guessed, or was implausible or ignored.
    """

    axes: tuple[str, ...]
    pixel_size: PixelSize = PixelSize()
    channel_names: tuple[str, ...] = ()
    samples_are_colours: bool = True
    bit_depth: int | None = None
    time_step: float | None = None
    details: FileDetails = field(default_factory=FileDetails)
    notes: tuple[Note, ...] = ()

    def with_notes(self, *notes: Note) -> "Metadata":
        """Return a copy with these notes too."""
        return replace(self, notes=self.notes + notes)

    def with_colours(self, colours: Iterable[str]) -> "Metadata":
        """Return a copy with a "#rrggbb" or "" for each channel."""
        return replace(self, details=replace(self.details, channel_colours=tuple(colours)))


def ignored_metadata(message: str, remedy: str) -> Note:
    """Return the note that something which a file states was not used."""
    return Note("ignored_metadata", message, remedy)


def parse_number(stated: object) -> float | None:
    """Return the finite number that a file states, as a number or as text, or else None."""
    try:
        number = float(str(stated))
    except ValueError:
        return None
    if not math.isfinite(number):
        return None
    return number


def parse_bit_depth(text: str | None) -> int | None:
    """Return the bit depth that `text` states. Nonsense is no reason to refuse a file."""
    depth = parse_number(text)
    if depth is None or depth < 1 or not depth.is_integer():
        return None
    return int(depth)
