"""A batch as an experiment: its figures by well or image, by condition, and between controls."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from ..records import Cell
from .measures import per_image

Control: TypeAlias = Literal["positive", "negative"]


@dataclass(frozen=True)
class Replicate:
    """A well in one frame or, in a batch without wells, an image in one frame.

    Attributes
    ----------
    title : str
        What a reader calls it.
    plate, well : str
        Empty if it has none. The well is spelt as A01.
    columns : dict
        What the names and the plate map say of all its images, by heading.
    scenes : tuple of (str, str)
        The file's title and the scene's name of each of its images, counted or not.
    counted, failed, excluded, stale : int
        Numbers of images.
    figures : dict
        By measure. One that has no value is absent.
    reviews : tuple of str
        What a person did to any of its images.
    unit : str
        That of its sizes. Empty if it has none, as when its images differ in their unit.
    """

    title: str
    plate: str
    well: str
    frame: int
    time: float | None
    columns: dict[str, Cell]
    control: Control | None
    scenes: tuple[tuple[str, str], ...]
    counted: int
    failed: int
    excluded: int
    figures: dict[str, float]
    unit: str
    stale: int = 0
    reviews: tuple[str, ...] = ()


class Statistics(NamedTuple):
    """Of the `n` replicates that have a value. NaN where they are too few, and `note` says why."""

    n: int
    mean: float = math.nan
    sd: float = math.nan
    note: str = ""
    unit: str = ""

    @property
    def sem(self) -> float:
        """The standard error of the mean."""
        if self.n == 0:
            return math.nan
        return self.sd / math.sqrt(self.n)


@dataclass(frozen=True)
class Condition:
    """The replicates that were treated alike, in one frame."""

    columns: dict[str, Cell]
    frame: int
    replicates: list[Replicate]


@dataclass(frozen=True)
class ZPrime:
    """How far apart the controls of a plate lie in one measure. If it is NaN, `note` says why."""

    plate: str
    frame: int
    measure: str
    positive: Statistics
    negative: Statistics
    value: float
    note: str = ""
    columns: dict[str, Cell] = field(default_factory=dict)


@dataclass(frozen=True)
class Experiment:
    """The figures of a batch. Without wells or conditions it has no replicates.

    Attributes
    ----------
    replicate_unit : str
        What a replicate is.
    measures : list of str
        The columns of the figures, with the likeliest readout first.
    sizes, totals : frozenset of str
        The measures that are in a unit of length, and those that are sums over a well's images.
    conditions : list of Condition
        In the order of their columns, with doses by their number.
    parting_columns : list of str
        Those in which the images of some well differ, so that it is several replicates.
    """

    replicate_unit: Literal["well", "image"] = "image"
    measures: list[str] = field(default_factory=list)
    sizes: frozenset[str] = frozenset()
    replicates: list[Replicate] = field(default_factory=list)
    condition_columns: list[str] = field(default_factory=list)
    conditions: list[Condition] = field(default_factory=list)
    z_primes: list[ZPrime] = field(default_factory=list)
    totals: frozenset[str] = frozenset()
    parting_columns: list[str] = field(default_factory=list)

    @property
    def wells(self) -> list[Replicate]:
        """The replicates, if they are wells."""
        if self.replicate_unit == "well":
            return self.replicates
        return []

    @property
    def is_time_lapse(self) -> bool:
        """Whether any replicate has more than one frame."""
        return any(replicate.frame > 0 for replicate in self.replicates)

    def statistics(self, replicates: Sequence[Replicate], measure: str) -> Statistics:
        """Return the mean and the sample standard deviation of a measure."""
        measured = [each for each in replicates if measure in each.figures]
        n = len(measured)
        if n == 0:
            return Statistics(n, note=f"No {self.replicate_unit} has a value.")
        unit = ""
        if measure in self.sizes:
            units = sorted({each.unit for each in measured} - {""})
            if len(units) > 1:
                return Statistics(n, note=f"The sizes are in different units: {', '.join(units)}.")
            unit = "".join(units)
        values = [each.figures[measure] for each in measured]
        if min(values) == max(values):  # rounding must not give equal values a spread
            mean = float(values[0])
        else:
            mean = sum(values) / n
        if n == 1:
            note = f"Only one {self.replicate_unit} has a value."
            return Statistics(n, mean, note=note, unit=unit)
        sd = math.hypot(*(value - mean for value in values)) / math.sqrt(n - 1)
        note = ""
        if measure in self.totals and len({each.counted for each in measured}) > 1:
            note = f"The wells differ in their number of images: see {per_image(measure)}."
        return Statistics(n, mean, sd, note, unit)
