"""What a batch knows about one file."""

from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from ..core.arrays import Number
from .stamp import Stamp

Cell: TypeAlias = str | Number | None  # None is a missing value
TableRow: TypeAlias = dict[str, Cell]  # by column, for tables whose columns depend on the image


@dataclass(frozen=True)
class SceneRow:
    """The figures of a frame, or of a plane that has its own threshold.

    Attributes
    ----------
    threshold : number or None
        The one of `thresholds` that bounds the mask. None if it is local, or if there is none.
    foreground_share : float or None
        None if no pixel takes part.
    notes : str
        All notes with their codes, as the summary shows them.
    """

    frame: int | None
    plane: int | None
    region: int | None
    threshold: Number | None
    thresholds: tuple[Number, ...]
    foreground_share: float | None
    count: int
    notes: str


@dataclass(frozen=True)
class Figures:
    """What the report compares between images: means over the frames, NaN where unknown."""

    threshold: float
    foreground_share: float
    count: float


@dataclass(frozen=True)
class Card:
    """What the report shows of a scene.

    Attributes
    ----------
    jpeg : str
        A small picture with the objects' outlines, in base 64.
    bars : tuple of int
        The heights of the histogram's bars.
    cuts : tuple of float
        Where the thresholds lie, counted in bars from the left.
    """

    notes: tuple[str, ...]
    jpeg: str
    bars: tuple[int, ...]
    cuts: tuple[float, ...]
    figures: Figures
    frame_count: int


@dataclass(frozen=True)
class SegmentedScene:
    """A scene that has its results.

    Attributes
    ----------
    name : str
        Empty if it is the only scene of its file.
    labels : str
        The path of its labels within the results folder, with forward slashes.
    """

    name: str
    labels: str
    rows: tuple[SceneRow, ...]
    card: Card


@dataclass(frozen=True)
class FailedScene:
    """A scene that has no results. A file that does not open has one, without a name."""

    name: str
    cause: str


SceneRecord: TypeAlias = SegmentedScene | FailedScene


@dataclass(frozen=True)
class FileRecord:
    """What became of an input. Its objects, which may be many, are kept apart.

    Attributes
    ----------
    source : Path
        The input, as an absolute path.
    name : str
        What its labels are called. No other input of the results folder has it.
    stamp : Stamp
        That of the input when it was read.
    object_columns : tuple of str
        The measurements that any of its scenes has, even if there is no object.
    """

    source: Path
    name: str
    stamp: Stamp
    scenes: tuple[SceneRecord, ...]
    object_columns: tuple[str, ...]

    @property
    def segmented(self) -> list[SegmentedScene]:
        """The scenes that have results."""
        return [scene for scene in self.scenes if isinstance(scene, SegmentedScene)]

    @property
    def has_failures(self) -> bool:
        """Whether any scene has no results."""
        return any(isinstance(scene, FailedScene) for scene in self.scenes)
