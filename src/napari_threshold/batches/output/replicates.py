"""A batch's images, gathered into wells or each alone, with their figures."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ...core.wells import PLATE, WELL, well_in
from ..records import Cell, FailedScene, SegmentedScene
from ..remarks import counted, some_of
from .descriptions import Descriptions
from .experiment import Control, Replicate
from .gates import Lines
from .listing import ListedFile
from .ordering import order_of
from .tables import reviews_of
from .tally import Tallies, Tally, add_file


@dataclass
class _Group:
    """The images of a replicate, in all frames. Its `columns` are those that they agree on."""

    title: str
    columns: dict[str, Cell]
    control: Control | None
    scenes: list[tuple[str, str]] = field(default_factory=list)
    failed: int = 0
    excluded: int = 0
    stale: int = 0
    reviews: set[str] = field(default_factory=set)
    tallies: Tallies = field(default_factory=dict)

    def add(self, file: ListedFile, scene: SegmentedScene | FailedScene) -> None:
        columns = file.columns_of(scene.name)
        self.columns = {
            name: cell for name, cell in self.columns.items() if columns.get(name) == cell
        }
        self.scenes.append((file.title, scene.name))
        if file.stale is not None:
            self.stale += 1
            return
        if scene.excluded is not None:
            self.excluded += 1
            self.reviews.add("excluded")
        elif isinstance(scene, FailedScene):
            self.failed += 1
        else:
            self.reviews.update(reviews_of(scene))


class Gathering:
    """The replicates of a batch: its wells if it has a column of them, or else its images.

    Attributes
    ----------
    measures : dict
        The names of all figures, in order.
    sizes, totals : set of str
        As in `Experiment`.
    """

    def __init__(self, files: list[ListedFile], descriptions: Descriptions, lines: Lines) -> None:
        self._descriptions = descriptions
        self.by_well = WELL in descriptions.headings
        self.measures: dict[str, None] = {}
        self.sizes: set[str] = set()
        self.totals: set[str] = set()
        self.replicates: list[Replicate] = []
        self._without_well: list[str] = []
        self._mixed: dict[str, None] = {}
        self._unweighted: dict[str, None] = {}
        if self.by_well:
            self._gather_wells(files, lines)
        else:
            self._gather_images(files, lines)

    def remarks(self) -> list[str]:
        """Say which wells have figures that are not what they seem, or lack some."""
        remarks = []
        if self._without_well:
            remarks.append(
                f"The tables by well leave out {counted(len(self._without_well), 'image')} "
                f"without a well: {some_of(self._without_well)}."
            )
        if self._mixed:
            remarks.append(
                f"The images of {some_of(list(self._mixed))} differ in their unit of length, so "
                "the sizes of such wells are left empty. Give all images a pixel size."
            )
        if self._unweighted:
            remarks.append(
                "An earlier release did not store how many pixels took part, so the shares of "
                f"pixels in {some_of(list(self._unweighted))} are plain means of the summary's "
                "rows. To have them done again, ask to overwrite (--overwrite)."
            )
        return remarks

    def _gather_wells(self, files: list[ListedFile], lines: Lines) -> None:
        groups: dict[tuple[Cell, ...], _Group] = {}
        for file in files:
            tallies = {}
            for scene in file.listed:
                columns = file.columns_of(scene.name)
                if not columns.get(WELL):
                    if file.stale is None:
                        self._without_well.append(file.title_of(scene.name))
                    continue
                key = tuple(columns.get(name) for name in self._descriptions.of_well)
                if key not in groups:
                    title = f"{columns.get(PLATE) or ''} {columns[WELL]}".strip()
                    groups[key] = self._begin(title, file, scene)
                groups[key].add(file, scene)
                tallies[scene.name] = groups[key].tallies
            if file.counted:
                add_file(file, tallies, lines, per_site=True)

        frames = sorted({frame for group in groups.values() for frame in group.tallies}) or [0]
        for group in sorted(groups.values(), key=self._place_of):
            self.replicates.extend(self._finished(group, frames))

    def _gather_images(self, files: list[ListedFile], lines: Lines) -> None:
        for file in files:
            groups = {}
            for scene in file.listed:
                groups[scene.name] = self._begin(file.title_of(scene.name), file, scene)
                groups[scene.name].add(file, scene)
            if file.counted:
                tallies = {name: group.tallies for name, group in groups.items()}
                add_file(file, tallies, lines, per_site=False)
            for group in groups.values():
                self.replicates.extend(self._finished(group, [0]))

    def _begin(self, title: str, file: ListedFile, scene: SegmentedScene | FailedScene) -> _Group:
        control = self._descriptions.controls.get((file.key, scene.name))
        return _Group(title, file.columns_of(scene.name), control)

    def _place_of(self, group: _Group) -> tuple[object, ...]:
        well = well_in(str(group.columns[WELL])) or (0, 0)  # so that Z01 comes before AA01
        columns = [group.columns.get(name) for name in self._descriptions.of_well]
        return order_of([group.columns.get(PLATE)]), well, order_of(columns)

    def _finished(self, group: _Group, frames: list[int]) -> Iterator[Replicate]:
        """Yield a group in each of its frames. One in which nothing counts has these `frames`."""
        scenes = tuple(group.scenes)
        for frame in sorted(group.tallies) or frames:
            tally = group.tallies.pop(frame, Tally())
            self.measures |= dict.fromkeys(tally.measures)
            self.sizes.update(tally.sizes)
            if self.by_well:
                self.totals.update(tally.totals)
            if tally.has_unweighted_shares:
                self._unweighted[group.title] = None
            unit = ""
            if len(tally.units) > 1:
                self._mixed[group.title] = None
            elif tally.units:
                (unit,) = tally.units
            time = None
            if len(tally.times) == 1:
                (time,) = tally.times
            yield Replicate(
                title=group.title,
                plate=str(group.columns.get(PLATE) or ""),
                well=str(group.columns.get(WELL) or ""),
                frame=frame,
                time=time,
                columns=group.columns,
                control=group.control,
                scenes=scenes,
                counted=tally.images,
                failed=group.failed,
                excluded=group.excluded,
                stale=group.stale,
                figures=tally.figures(),
                unit=unit,
                reviews=tuple(sorted(group.reviews)),
            )
