"""Sums over images and their objects, from which a well's figures are computed."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from ..records import UNNAMED, Columns, SegmentedScene
from .gates import Lines
from .listing import ListedFile
from .measures import (
    SIZE_NAMES,
    class_share_of,
    figure_of,
    is_measurement,
    is_size,
    mean_of,
    per_image,
    share_of,
)


class _Rule(Enum):
    """How a figure comes from its sum."""

    TOTAL = auto()
    RATIO = auto()


@dataclass(slots=True)
class _Sum:
    rule: _Rule
    is_size: bool
    amount: float = 0
    weight: float = 0


@dataclass
class Tally:
    """What some images add up to in one frame.

    Attributes
    ----------
    units : set of str
        Those of their objects' sizes.
    """

    images: int = 0
    units: set[str] = field(default_factory=set)
    times: set[float | None] = field(default_factory=set)
    _sums: dict[str, _Sum] = field(default_factory=dict)
    _unweighted: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))

    @property
    def measures(self) -> list[str]:
        """The names of its figures, also of those that have no value."""
        return list(self._sums)

    @property
    def sizes(self) -> list[str]:
        """The measures that are in a unit of length."""
        return [name for name, each in self._sums.items() if each.is_size]

    @property
    def totals(self) -> list[str]:
        """The measures that grow with the number of images."""
        return [name for name, each in self._sums.items() if each.rule is _Rule.TOTAL]

    @property
    def has_unweighted_shares(self) -> bool:
        """Whether some share is a plain mean of several, for want of their numbers of pixels."""
        return any(len(self._unweighted[name]) > 1 for name in self._lacking_pixels())

    def add_total(self, name: str, amount: float, size: bool = False) -> None:
        """Add to a figure that is a sum."""
        self._sums.setdefault(name, _Sum(_Rule.TOTAL, size)).amount += amount

    def add_ratio(self, name: str, amount: float, weight: float, size: bool = False) -> None:
        """Add to the numerator and the denominator of a mean or a share."""
        own = self._sums.get(name)
        if own is None:
            own = self._sums[name] = _Sum(_Rule.RATIO, size)
        own.amount += amount
        own.weight += weight

    def add_share(self, name: str, share: float | None, pixels: int | None) -> None:
        """Add a share of so many pixels. Earlier releases did not store how many."""
        if share is None:
            self.add_ratio(name, 0, 0)
            return
        self._unweighted[name].append(share)
        if pixels is None:
            self.add_ratio(name, 0, math.nan)
        else:
            self.add_ratio(name, round(share * pixels), pixels)

    def figures(self) -> dict[str, float]:
        """Return the figures that have a value. Sizes in different units have none."""
        figures = {}
        for name, own in self._sums.items():
            if own.is_size and len(self.units) > 1:
                continue
            if own.rule is _Rule.TOTAL:
                figures[name] = own.amount
            elif own.weight > 0:
                figures[name] = own.amount / own.weight
        for name in self._lacking_pixels():
            figures[name] = float(np.mean(self._unweighted[name]))
        return {name: value for name, value in figures.items() if not math.isnan(value)}

    def _lacking_pixels(self) -> list[str]:
        return [name for name in self._unweighted if math.isnan(self._sums[name].weight)]


Tallies = dict[int, Tally]  # by frame


def add_file(file: ListedFile, tallies: dict[str, Tallies], lines: Lines, per_site: bool) -> None:
    """Add the counted scenes of an input to the `tallies` that are given for their names.

    With `per_site`, every sum is also given over the number of images.
    """
    for scene in file.counted:
        if scene.name in tallies:
            _add_scene(scene, tallies[scene.name], lines, per_site)
    for structure in file.record.object_columns:
        for scene, block in file.folder.state.read_objects(file.record, structure):
            if scene.name in tallies and scene.excluded is None:
                _add_objects(structure, block, tallies[scene.name], lines, per_site)


def _add_scene(scene: SegmentedScene, tallies: Tallies, lines: Lines, per_site: bool) -> None:
    """Add all that does not come from the objects, and zeros for a frame that has none."""
    times = {row.frame or 0: row.time for row in scene.rows}
    times |= {row.frame: row.time for row in scene.frames}
    for frame, time in times.items():
        tally = tallies.setdefault(frame, Tally())
        tally.images += 1
        tally.times.add(time)
        for name, structure in scene.structures.items():
            _begin_total(tally, figure_of(name, "count"), per_site)
            for size in SIZE_NAMES:
                if size in structure.objects.dtypes:
                    _begin_total(tally, figure_of(name, size), per_site, size=True)
            tally.add_ratio(share_of(name), 0, 0)
        for name in lines:
            _begin_total(tally, f"{name}_count", per_site)
            tally.add_ratio(f"{name}_share", 0, 0)

    for row in scene.rows:
        tally = tallies[row.frame or 0]
        tally.add_share(share_of(UNNAMED), row.foreground_share, row.counted_pixels)
    for figures in scene.frames:
        for name in scene.structures:
            share = figures.figures.get(share_of(name))
            assert not isinstance(share, str)
            tally = tallies[figures.frame]
            tally.add_share(share_of(name), share, figures.counted_pixels.get(name))
    _add_classes(scene, tallies)


def _begin_total(tally: Tally, name: str, per_site: bool, size: bool = False) -> None:
    tally.add_total(name, 0, size)
    if per_site:
        tally.add_ratio(per_image(name), 0, 1, size)


def _add_classes(scene: SegmentedScene, tallies: Tallies) -> None:
    for name, structure in scene.structures.items():
        pixels: dict[int, dict[str, int]] = defaultdict(dict)
        for row in structure.classes or ():
            column = class_share_of(name, row["class"])
            pixels[int(row["frame"] or 0)][column] = int(row["pixels"] or 0)
        for frame, by_class in pixels.items():
            for column, count in by_class.items():
                tallies[frame].add_ratio(column, count, sum(by_class.values()))


def _add_objects(
    structure: str, block: Columns, tallies: Tallies, lines: Lines, per_site: bool
) -> None:
    names = [name for name, column in block.items() if column.dtype.kind in "iuf"]
    names = [name for name in names if is_measurement(name)]
    measured = np.array([block[name] for name in names], float)
    for frame in np.unique(block["frame"]).tolist():
        tally = tallies[frame]
        tally.units.add(str(block["unit"][0]))
        rows = block["frame"] == frame
        values = measured[:, rows]
        known = ~np.isnan(values)
        sums = np.where(known, values, 0).sum(axis=1).tolist()
        counts = known.sum(axis=1).tolist()

        totals = {figure_of(structure, "count"): values.shape[1]}
        for name, total, count in zip(names, sums, counts, strict=True):
            tally.add_ratio(mean_of(structure, name), total, count, is_size(name))
            if name in SIZE_NAMES:
                totals[figure_of(structure, name)] = total
        for name, line in lines.items():
            if line.gate.structure == structure:
                gated = block[line.gate.measure][rows]
                positives = int(line.positive(gated).sum())
                totals[f"{name}_count"] = positives
                tally.add_ratio(f"{name}_share", positives, int((~np.isnan(gated)).sum()))
        for name, total in totals.items():
            tally.add_total(name, total)
            if per_site:
                tally.add_ratio(per_image(name), total, 0)
