"""Which rows of a map speak of which image, and what is left over on either side."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import TypeAlias

from ...core.notes import ThresholdError
from ...core.wells import PLATE, WELL
from ..records import Cell
from ..remarks import counted, some_of
from .controls import Control, controls_of
from .headings import FILE
from .keys import MapImage, choose_keys, comparable, shared_columns, spellings
from .table import Row

_Key: TypeAlias = tuple[str | None, ...]  # None where a row holds for any plate, site and so on


@dataclass(frozen=True)
class Matches:
    """What a map adds to some images.

    Attributes
    ----------
    columns : list of str
        The headings that it adds.
    entries, controls : list
        For each image, in their order.
    remarks : list of str
        On entries without images, and images without entries.
    """

    columns: list[str]
    entries: list[dict[str, Cell]]
    controls: list[Control | None]
    remarks: list[str]


def match_rows(headings: list[str], rows: list[Row], images: Sequence[MapImage]) -> Matches:
    """Give each image the entries of all rows that speak of it."""
    if not images:
        return Matches([], [], [], [])
    keys = choose_keys(headings, rows, images)
    _check_plates(keys, rows)
    columns = [heading for heading in headings if heading not in (*keys, FILE)]
    by_key = _index(rows, keys, images)
    for same in by_key.values():
        _merged(same, columns, _name(same[0], keys))  # even where there is no image

    used = set()
    merged = []
    without = []
    for image in images:
        choices = [[*spellings(image, name), None] for name in keys.values()]
        found = [key for key in product(*choices) if key in by_key]
        used.update(found)
        own = _merged([row for key in found for row in by_key[key]], columns, image.title)
        merged.append(own)
        if not own.cells:
            without.append(image)

    unused = [
        _name(same[0], keys)
        for key, same in by_key.items()
        if key not in used and any(heading in row.cells for row in same for heading in columns)
    ]
    remarks = [*_on_unused(unused), *_on_images_without(without, keys), *_on_plates(keys, images)]
    columns = [heading for heading in columns if not _repeats_names(heading, merged, images)]
    entries: list[dict[str, Cell]] = [
        {heading: row.cells[heading] for heading in columns if heading in row.cells}
        for row in merged
    ]
    # With the map's other rows, since what a dash means depends on them.
    controls = controls_of([*merged, *rows])[: len(merged)]
    return Matches(columns, entries, controls, remarks)


def _check_plates(keys: dict[str, str], rows: list[Row]) -> None:
    plates = list(dict.fromkeys(str(row.cells[PLATE]) for row in rows if PLATE in row.cells))
    if len(plates) > 1 and PLATE not in keys and WELL in keys.values():
        raise ThresholdError(
            f"It is for several plates ({some_of(plates)}), but the images name none. "
            "Give a pattern with {plate}, or a map of one plate."
        )
    if len(plates) > 1 and PLATE in keys:
        # A row without a plate holds for all, unless the plate was only left out to save typing.
        by_plate = {heading for row in rows if PLATE in row.cells for heading in row.cells}
        for row in rows:
            if PLATE not in row.cells and not by_plate.isdisjoint(row.cells.keys() - keys.keys()):
                raise ThresholdError(f"There is no plate in {row.place}. Name it in every line.")


def _index(
    rows: list[Row], keys: dict[str, str], images: Sequence[MapImage]
) -> dict[_Key, list[Row]]:
    known_files = set()
    if FILE in keys.values():
        known_files = {name for image in images for name in spellings(image, FILE)}
    by_key: dict[_Key, list[Row]] = {}
    for row in rows:
        key: list[str | None] = []
        for heading, name in keys.items():
            if heading not in row.cells:
                key.append(None)
            elif name == FILE:
                key.append(_known_end(comparable(row.cells[heading], FILE), known_files))
            else:
                key.append(comparable(row.cells[heading], name))
        if any(part is not None for part in key):
            by_key.setdefault(tuple(key), []).append(row)
        elif len(row.cells) > 1:
            raise ThresholdError(f"There are entries but no {' or '.join(keys)} in {row.place}.")
    return by_key


def _known_end(path: str, known: set[str]) -> str:
    """Return the longest end of another computer's full path that some image has too."""
    parts = path.split("/")
    if parts[0] and not parts[0].endswith(":"):
        return path
    ends = ("/".join(parts[start:]) for start in range(len(parts)))
    return next((end for end in ends if end in known), path)


def _merged(rows: list[Row], columns: list[str], subject: str) -> Row:
    """Return what some rows say together. They must not contradict each other."""
    first: dict[str, Row] = {}
    for row, heading in product(rows, columns):
        if heading not in row.cells:
            continue
        earlier = first.setdefault(heading, row)
        if earlier.cells[heading] != row.cells[heading]:
            raise ThresholdError(
                f"It lists {subject} twice: its {heading} is {earlier.cells[heading]!r} in "
                f"{earlier.place} and {row.cells[heading]!r} in {row.place}. "
                "Keep one, or give each grid or plate a name of its own."
            )
    cells = {heading: row.cells[heading] for heading, row in first.items()}
    return Row(f"the entries of {subject}", cells)


def _repeats_names(heading: str, merged: list[Row], images: Sequence[MapImage]) -> bool:
    """Tell a column that says nothing but what the images' names do."""
    names = list(dict.fromkeys(name for image in images for name in image.columns))
    name = shared_columns([heading], names).get(heading)
    if name is None:
        return False
    return all(
        [comparable(row.cells[heading], name)] == spellings(image, name)
        for row, image in zip(merged, images, strict=True)
        if heading in row.cells
    )


def _name(row: Row, keys: dict[str, str]) -> str:
    return " ".join(str(row.cells[heading]) for heading in keys if heading in row.cells)


def _on_unused(names: list[str]) -> list[str]:
    if not names:
        return []
    return [f"No image matches {len(names):,} of the plate map's entries: {some_of(names)}."]


def _on_images_without(images: list[MapImage], keys: dict[str, str]) -> list[str]:
    if not images:
        return []
    names = []
    for image in images:
        place = " ".join(image.columns[name] for name in keys.values() if name in image.columns)
        names.append(place or image.title)
    listed = some_of(list(dict.fromkeys(names)))
    return [f"The plate map has no entry for {counted(len(images), 'image')}: {listed}."]


def _on_plates(keys: dict[str, str], images: Sequence[MapImage]) -> list[str]:
    plates = {image.columns.get(PLATE) for image in images}
    if len(plates) < 2 or WELL not in keys.values() or PLATE in keys:
        return []
    return [f"The plate map names no plates, so it is used for each of the {len(plates):,}."]
