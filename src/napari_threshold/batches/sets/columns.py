"""The columns of each scene of an image set: from its names, and from its file's metadata."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ...core.notes import ThresholdError
from ...core.wells import PLATE, SITE, WELL, well_in
from ...io.scene import PlatePlace
from ..records import FileRecord, names_in_records
from .image_set import ImageSet
from .opening import OpenSet, open_set

SceneColumns = dict[str, dict[str, str]]  # by the name that a record has for the scene

_MICRO_MANAGER = re.compile(r"([A-Z]{1,2}\d{1,2})-Site_(\d+)")
_LEICA = re.compile(r"(?:.*/)?([A-P]/\d{1,2})(?:/.*| .*)?")
_POSITION = re.compile(r"(?:[Ww]ell ?)?([A-P]\d{1,2})(?:[ _#-].*)?")
_FIRST_ROWS = {"A", "B"}


def columns_of_scenes(image_set: ImageSet, opened: OpenSet, title: str) -> SceneColumns:
    """Return the columns of each scene. What the pattern says goes before the metadata.

    `title` names the plate, if this file holds a whole one.
    """
    names = names_in_records(opened.scene_names)
    if WELL in image_set.columns:
        places: Sequence[PlatePlace | None] = [PlatePlace(image_set.columns[WELL])] * len(names)
    else:
        places = _places_in(opened)
    wells = {(place.plate, place.well) for place in places if place is not None}
    if len(wells) == 1 and not image_set.path.is_dir():
        title = image_set.path.parent.name  # the other wells lie in files beside it
    has_several_plates = len({plate for plate, _ in wells}) > 1

    columns = {}
    seen: Counter[tuple[str, str]] = Counter()
    for name, place in zip(names, places, strict=True):
        stated = {}
        if place is not None:
            seen[place.plate, place.well] += 1
            if WELL not in image_set.columns:
                stated[PLATE] = title
                stated[WELL] = place.well
            if place.site is not None:
                stated[SITE] = str(place.site)
            elif len(names) > 1:
                stated[SITE] = str(seen[place.plate, place.well])
        further = {
            column: text for column, text in stated.items() if column not in image_set.columns
        }
        own = {**image_set.columns, **further}
        if place is not None and has_several_plates:
            own[PLATE] += f"/{place.plate}"
        if own:
            columns[name] = own
    return columns


def read_columns(image_set: ImageSet, title: str) -> SceneColumns:
    """Open a set for the columns of its scenes. One that does not open has none."""
    try:
        with open_set(image_set) as opened:
            return columns_of_scenes(image_set, opened, title)
    except ThresholdError:
        return {}


def with_columns_of(
    image_set: ImageSet, record: FileRecord, columns: SceneColumns | None = None
) -> FileRecord:
    """Return the record as that of these files. Unless `columns` are given, they are opened."""
    if columns is None:
        columns = read_columns(image_set, record.name)
    kept = {}
    for scene in record.scenes:
        own = columns.get(scene.name, dict(image_set.columns))
        if own:
            kept[scene.name] = own
    return replace(record, grouped=image_set, scene_columns=kept)


def _places_in(opened: OpenSet) -> list[PlatePlace | None]:
    """Return where each scene lies, with its well in our spelling."""
    places = opened.places
    if not any(places):
        places = _places_by_name(opened.scene_names)
    spelt: list[PlatePlace | None] = []
    for place in places:
        if place is not None and (well := well_in(place.well)) is not None:
            place = place._replace(well=well.name)
        spelt.append(place)
    return spelt


def _places_by_name(names: tuple[str, ...]) -> tuple[PlatePlace | None, ...]:
    """Return the wells that positions are named after, if all of them are."""
    sites = _all_matches(_MICRO_MANAGER, names)
    if sites:
        return tuple(PlatePlace(match[1], site=int(match[2])) for match in sites)
    wells = _all_matches(_LEICA, names)
    if not wells and len(names) > 1:
        wells = _all_matches(_POSITION, names)
        rows = {match[1][0] for match in wells}
        if len(rows) == 1 and not rows <= _FIRST_ROWS:
            wells = []  # P1 and P2 are rather positions, and C1 and C2 cells
    if wells:
        return tuple(PlatePlace(match[1]) for match in wells)
    return (None,) * len(names)


def _all_matches(spelling: re.Pattern[str], names: tuple[str, ...]) -> list[re.Match[str]]:
    matches = [match for match in map(spelling.fullmatch, names) if match is not None]
    if len(matches) < len(names):
        return []
    return matches
