"""The columns that names and a plate map give each image, and what they stand for."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from ...core.wells import PLATE, SITE, WELL, well_in
from ..plate_map import MapImage, Matches, PlateMap
from ..records import Cell
from .experiment import Control
from .listing import ListedFile
from .name_cells import cells_of

# What a column means, by its name in small letters. Any other is taken for a condition.
_PLACES = (PLATE, WELL, "row", "column", "col")
_WITHIN_WELL = (SITE, "field", "fld", "fov", "position", "pos", "tile", "image", "series")
_REPEAT = re.compile(
    r"((bio|tech)[a-z]*[ ._-]*)?(replicate|rep|repeat)[ ._-]*(no\.?|nr\.?|number|id|#)?"
)
_COMMENTS = ("note", "notes", "comment", "comments", "remark", "remarks")

_Scenes: TypeAlias = list[tuple[ListedFile, str]]  # each with its input


@dataclass(frozen=True)
class Descriptions:
    """The columns that describe a batch's images, by their headings in the tables.

    Attributes
    ----------
    from_names, from_map : list of str
        All of them.
    of_condition : list of str
        Those that tell how an image's cells were treated.
    of_well : list of str
        Those in which images must agree to be summed into one well.
    shown_for_well : list of str
        All but the site and the like.
    controls : dict
        By the key of a record and the name of a scene.
    remarks : list of str
        On what the map does not match, and on headings that had to change.
    """

    from_names: list[str] = field(default_factory=list)
    from_map: list[str] = field(default_factory=list)
    of_condition: list[str] = field(default_factory=list)
    of_well: list[str] = field(default_factory=list)
    shown_for_well: list[str] = field(default_factory=list)
    controls: dict[tuple[str, str], Control] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    @property
    def headings(self) -> list[str]:
        """All columns, in the order of the tables."""
        return [*self.from_names, *self.from_map]

    @property
    def has_replicates(self) -> bool:
        """Whether there is anything to sum or to compare."""
        return WELL in self.headings or bool(self.of_condition) or bool(self.controls)


def describe(
    files: list[ListedFile], plate_map: PlateMap | None, taken: Collection[str]
) -> tuple[list[ListedFile], Descriptions]:
    """Return the inputs with their columns, none of which has a heading that is `taken`."""
    scenes = [(file, scene.name) for file in files for scene in file.listed]
    cells = _cells_of_names(scenes)
    matches = _matches(plate_map, scenes)
    by_name = _headings(cells, "name", taken)
    by_entry = _headings(matches.columns, "map", {*taken, *by_name.values()})

    by_file: dict[str, dict[str, dict[str, Cell]]] = defaultdict(dict)
    controls = {}
    matched = zip(scenes, matches.entries, matches.controls, strict=True)
    for (file, scene), entries, control in matched:
        own = file.record.columns_of(scene)
        columns = {by_name[name]: cells[name][text] for name, text in own.items()}
        columns |= {by_entry[name]: cell for name, cell in entries.items()}
        by_file[file.key][scene] = _tidy(columns)
        if control is not None:
            controls[file.key, scene] = control
    described = [replace(file, scene_columns=by_file[file.key]) for file in files]

    remarks = list(matches.remarks)
    headings = [*by_name.items(), *by_entry.items()]
    changed = [f"{name} is {heading}" for name, heading in headings if name != heading]
    if changed:
        remarks.append(
            "Some columns from the names or the plate map are called like another column, so in "
            f"the tables {', '.join(changed)}."
        )
    descriptions = Descriptions(
        from_names=list(by_name.values()),
        from_map=list(by_entry.values()),
        of_condition=_all_but(headings, *_PLACES, *_WITHIN_WELL, *_repeats(headings), *_COMMENTS),
        of_well=_all_but(headings, *_WITHIN_WELL, *_COMMENTS),
        shown_for_well=_all_but(headings, *_WITHIN_WELL),
        controls=controls,
        remarks=remarks,
    )
    return described, descriptions


def _matches(plate_map: PlateMap | None, scenes: _Scenes) -> Matches:
    if plate_map is None:
        return Matches([], [{} for _ in scenes], [None for _ in scenes], [])
    images = [
        MapImage(file.title, file.record.columns_of(scene), file.record.image_set.paths)
        for file, scene in scenes
    ]
    return plate_map.match(images, strict=False)


def _cells_of_names(scenes: _Scenes) -> dict[str, dict[str, Cell]]:
    """Return, for each column from the names, the cell that stands for each of its texts."""
    texts: dict[str, set[str]] = defaultdict(set)
    for file, scene in scenes:
        for name, text in file.record.columns_of(scene).items():
            texts[name].add(text)
    cells = {name: cells_of(own) for name, own in texts.items()}
    for name in (PLATE, WELL):
        if name in texts:
            cells[name] = {text: text for text in texts[name]}
    return cells


def _headings(names: Collection[str], prefix: str, taken: Collection[str]) -> dict[str, str]:
    headings: dict[str, str] = {}
    for name in names:
        heading = name
        if name in taken:
            while heading in taken or heading in names or heading in headings.values():
                heading = f"{prefix}_{heading}"
        headings[name] = heading
    return headings


def _repeats(headings: Iterable[tuple[str, str]]) -> list[str]:
    names = [name.casefold() for name, _ in headings]
    return [name for name in names if _REPEAT.fullmatch(name)]


def _all_but(headings: Iterable[tuple[str, str]], *names: str) -> list[str]:
    return [heading for name, heading in headings if name.casefold() not in names]


def _tidy(columns: dict[str, Cell]) -> dict[str, Cell]:
    """Leave out empty cells, and spell a well in one way even if a map by file name gives it."""
    columns = {name: cell for name, cell in columns.items() if cell not in (None, "")}
    well = well_in(str(columns.get(WELL, "")))
    if well is not None:
        columns[WELL] = well.name
    return columns
