"""Which columns of a map pick the images, and when two spellings are the same."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...core.notes import ThresholdError
from ...core.wells import PLATE, SITE, WELL, well_in
from ..remarks import some_of
from .headings import FILE, meaning_of
from .table import Row

_NUMBER = re.compile(r"\d+([.,]\d+)?", re.ASCII)
_EXTENSION = re.compile(r"\.[a-z][a-z0-9]{1,4}$")


@dataclass(frozen=True)
class MapImage:
    """An image as a plate map sees it.

    Attributes
    ----------
    title : str
        What a remark calls it.
    columns : dict
        What its names or metadata give, such as its plate, well and site.
    files : list of Path
        All that it is read from.
    """

    title: str
    columns: Mapping[str, str]
    files: Sequence[Path]


def choose_keys(headings: list[str], rows: list[Row], images: Sequence[MapImage]) -> dict[str, str]:
    """Return the map's headings that pick images, each with the images' column or `FILE`."""
    names = list(dict.fromkeys(name for image in images for name in image.columns))
    shared = shared_columns(headings, names)
    is_by_file = FILE in headings
    if is_by_file and WELL in shared:
        is_by_file = all(FILE in row.cells for row in rows) and _names_files(FILE, rows, images)
    if is_by_file:
        return {FILE: FILE} | _telling_scenes_apart(shared, images)
    if WELL in headings and WELL not in names:
        raise ThresholdError(
            "It goes by well, but the images have none. Give a pattern with {well}, "
            "or a map with a column of file names."
        )
    if WELL in shared:
        return _with_well(shared, rows)

    # Under a heading that is not known, the entries themselves may show what they are.
    for heading in headings:
        cells = [str(row.cells[heading]) for row in rows if heading in row.cells]
        if heading in shared or heading == PLATE or not cells:
            continue
        if WELL in names and all(map(well_in, cells)):
            wells = {image.columns.get(WELL) for image in images}
            if any(comparable(cell, WELL) in wells for cell in cells):
                return _with_well({heading: WELL, **shared}, rows)
        if not shared and _names_files(heading, rows, images):
            return {heading: FILE}
    if not shared:
        raise ThresholdError(
            f"None of its columns ({some_of(headings)}) picks images. "
            f"Head one of them {' or '.join([FILE, *names])}. "
            "A grid needs 1, 2, 3 along the top and A, B, C down the side."
        )
    return shared


def shared_columns(headings: list[str], names: list[str]) -> dict[str, str]:
    """Return the images' column for each heading that means the same."""
    by_meaning = {meaning_of(name): name for name in names}
    shared: dict[str, str] = {}
    for heading in sorted(headings, key=lambda heading: heading not in names):
        name = by_meaning.get(meaning_of(heading))
        if name is not None and name not in shared.values() and heading != FILE:
            shared[heading] = name
    return {heading: shared[heading] for heading in headings if heading in shared}


def _with_well(shared: dict[str, str], rows: list[Row]) -> dict[str, str]:
    """Return the well, plate and site, and other columns only if they tell a well's rows apart."""
    keys = {heading: name for heading, name in shared.items() if name in (PLATE, WELL, SITE)}
    places = list(keys)
    for heading, name in shared.items():
        having = [row.cells for row in rows if heading in row.cells]
        wells = {tuple(map(cells.get, places)) for cells in having}
        if len({tuple(map(cells.get, [*places, heading])) for cells in having}) > len(wells):
            keys[heading] = name
    return keys


def _telling_scenes_apart(shared: dict[str, str], images: Sequence[MapImage]) -> dict[str, str]:
    """Return the shared columns in which the scenes of one file differ."""
    keys = {}
    files = {tuple(image.files) for image in images}
    for heading, name in shared.items():
        if len({(tuple(image.files), image.columns.get(name)) for image in images}) > len(files):
            keys[heading] = name
    return keys


def _names_files(heading: str, rows: list[Row], images: Sequence[MapImage]) -> bool:
    cells = {comparable(row.cells[heading], FILE) for row in rows if heading in row.cells}
    return any(not cells.isdisjoint(spellings(image, FILE)) for image in images)


def comparable(cell: object, name: str) -> str:
    """Return one spelling for all that mean the same under the images' column `name`."""
    text = unicodedata.normalize("NFKC", str(cell)).casefold().strip()
    if name == FILE:
        return " ".join(text.split()).replace("\\", "/").removeprefix("./")
    if name == WELL and (well := well_in(text)) is not None:
        return well.name
    if name == PLATE:
        text = re.sub(r"^plate[ _:#-]*(?=.)", "", text)
    if name == SITE:
        text = re.sub(r"^(site|field|s|f) ?(?=\d)", "", text)
    if _NUMBER.fullmatch(text):
        whole, _, fraction = text.replace(",", ".").partition(".")
        return f"{whole.lstrip('0')}.{fraction.removesuffix('0' * len(fraction))}"
    return text


def spellings(image: MapImage, name: str) -> list[str]:
    """Return what a map may call an image under its column `name`, made comparable."""
    if name != FILE:
        if name not in image.columns:
            return []
        text = image.columns[name]
        found = [comparable(text, name)]
        if "." in text and _NUMBER.fullmatch(text):  # a map holds 0.50 as the number 0.5
            found.append(comparable(float(text), name))
        return list(dict.fromkeys(found))
    found = [comparable(image.title, FILE)]
    for file in image.files:
        parts = comparable(file.as_posix(), FILE).split("/")
        for start in range(len(parts)):
            path = "/".join(parts[start:])
            bare = _EXTENSION.sub("", path)
            found += [path, bare, bare.removesuffix(".ome")]
    return list(dict.fromkeys(found))
