"""The image sets that a run would work on, as a table."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ....batches.inputs import FoundInputs, find_inputs
from ....batches.output.listing import titles_of
from ....batches.plate_map import MapImage, MapOfRun, read_plate_map
from ....batches.plate_map.keeping import NO_MAP
from ....batches.regrouping import inputs_of_run
from ....batches.remarks import counted, left_out, passed_over
from ....batches.results.folder import ResultsFolder
from ....batches.results.names import wanted_name
from ....batches.sets.columns import columns_of_scenes
from ....batches.sets.image_set import ImageSet, channel_name
from ....batches.sets.opening import open_set
from ....core.notes import ThresholdError
from ....core.progress import with_progress
from ....core.wells import PLATE, WELL
from .table import Cells, image_table


@dataclass(frozen=True)
class Search:
    """What decides the image sets. `root` is the results folder of an earlier run, if any."""

    inputs: str
    pattern: str
    plate_map: str
    root: Path | None


@dataclass(frozen=True, kw_only=True)
class SetRow:
    """One scene of an image set, with the `columns` that its names or its metadata give."""

    image_set: ImageSet
    file_title: str
    columns: Mapping[str, str]
    scene: int = 0
    scene_name: str = ""
    problem: str = ""

    @property
    def key(self) -> Hashable:
        """The same as long as the same files make the image."""
        return self.image_set.members, self.scene

    @property
    def title(self) -> str:
        """What a person calls it."""
        if not self.scene_name:
            return self.file_title
        return f"{self.file_title} [{self.scene_name}]"


class SetList:
    """The `rows`, those with a problem first; their `table`; and by their keys their `places`.

    Attributes
    ----------
    pattern : str or None
        That which grouped the files.
    remarks : list of str
        On what the pattern and the plate map leave out.
    map_problem : str
        Why the plate map is of no use, if it is not.
    """

    def __init__(
        self, rows: Sequence[SetRow], pattern: str | None, remarks: Sequence[str], search: Search
    ) -> None:
        self.rows = sorted(rows, key=lambda row: not row.problem)
        self.places = {row.key: place for place, row in enumerate(self.rows)}
        self.pattern = pattern
        self.remarks = list(remarks)
        self.map_problem = ""
        described = [dict[str, object](row.columns) for row in self.rows]
        try:
            self._add_entries(described, search)
        except ThresholdError as error:
            self.map_problem = str(error)
        first = []
        if any(row.problem for row in rows):
            first.append(("Problem", [row.problem for row in self.rows]))
        titles = [row.title for row in self.rows]
        self.table = image_table(titles, described, first, _stacked_columns(self.rows))
        self.in_words = _in_words(rows)

    def _add_entries(self, described: list[dict[str, object]], search: Search) -> None:
        chosen = _map_of(search)
        if chosen.plate_map is None:
            return
        images = [MapImage(row.file_title, row.columns, row.image_set.paths) for row in self.rows]
        matches = chosen.plate_map.match(images)
        self.remarks += [*chosen.remarks, *matches.remarks]
        for columns, entries in zip(described, matches.entries, strict=True):
            for name, cell in entries.items():
                if name in columns:
                    columns[f"map_{name}"] = cell
                else:
                    columns[name] = cell


def find_sets(search: Search) -> Iterator[SetList]:
    """Yield the sets as their names give them, and again if their files hold several scenes."""
    found = _inputs_of(search)
    remarks = [*found.caveats, *left_out(found.label_folders), *passed_over(found.passed_over)]
    titles = titles_of(found.images)
    rows = [
        SetRow(
            image_set=each,
            file_title=titles[each.path],
            columns=each.columns,
            problem=each.problem or "",
        )
        for each in found.sets
    ]
    yield SetList(rows, found.pattern, remarks, search)
    scenes = [scene for row in with_progress(rows) for scene in _scenes_of(row)]
    if scenes != rows:
        yield SetList(scenes, found.pattern, remarks, search)


def _inputs_of(search: Search) -> FoundInputs:
    if search.root is None:
        return find_inputs(search.inputs, pattern=search.pattern or None)
    return inputs_of_run(search.inputs, ResultsFolder(search.root), None, search.pattern)


def _map_of(search: Search) -> MapOfRun:
    given = search.plate_map or None
    if search.root is not None:
        return MapOfRun.choose(given, ResultsFolder(search.root))
    if given is None or given == NO_MAP:
        return MapOfRun()
    return MapOfRun(read_plate_map(Path(given).expanduser()))


def _scenes_of(row: SetRow) -> list[SetRow]:
    try:
        with open_set(row.image_set) as opened:
            names = opened.scene_names
            columns = columns_of_scenes(row.image_set, opened, wanted_name(row.image_set))
    except ThresholdError as error:
        return [replace(row, problem=str(error))]
    if len(names) == 1:
        return [replace(row, columns=columns.get("", {}))]
    return [
        replace(row, scene=index, scene_name=name, columns=columns.get(name, {}))
        for index, name in enumerate(names)
    ]


def _stacked_columns(rows: Sequence[SetRow]) -> list[tuple[str, Cells]]:
    """Return the channels, planes and time points, if the names tell any."""
    members = [row.image_set.members for row in rows]
    channels = [dict.fromkeys(each.channel for each in own if each.channel) for own in members]
    planes = [len({each.z for each in own if each.z}) for own in members]
    times = [len({each.time for each in own if each.time}) for own in members]
    columns: list[tuple[str, Cells]] = []
    if any(channels):
        columns.append(("Channels", [", ".join(map(channel_name, names)) for names in channels]))
    if any(planes):
        columns.append(("Planes", planes))
    if any(times):
        columns.append(("Time points", times))
    return columns


def _in_words(rows: Sequence[SetRow]) -> str:
    files = {path for row in rows for path in row.image_set.paths}
    text = f"{counted(len(rows), 'image')} from {counted(len(files), 'file')}"
    wells = {(row.columns.get(PLATE), row.columns[WELL]) for row in rows if WELL in row.columns}
    if wells:
        text += f", in {counted(len(wells), 'well')}"
    problems = sum(bool(row.problem) for row in rows)
    if problems:
        text += f"; {problems:,} will fail"
    return text
