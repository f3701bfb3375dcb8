"""The names of label files."""

import re
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path

from ..records import UNNAMED, LabelKey
from ..sets.image_set import ImageSet

LABELS_FOLDER = "labels"
EXPORTS_FOLDER = "exports"
RECIPES_FOLDER = "recipes"
ASIDE_FOLDER = "set-aside"
SAVED_FOLDER = "saved-from-napari"  # a person's own work, which no run changes
_EXTENSION = re.compile(r"(\.ome(?!\.zip$|\.geojson$))?\.\w+$", re.IGNORECASE)
_FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f]')  # by Windows, the strictest
_MAX_BYTES = 180  # of the 255 that a name may have, leaving room for a number and an extension


def wanted_name(image: Path | ImageSet) -> str:
    """Return what the labels of an image are called, unless another's are.

    One that is stacked from several files is named by its columns, such as "P1_A01_s2".
    """
    if isinstance(image, Path):
        return safe_name(stem_of(image))
    if len(image.members) == 1 or not image.columns:
        return safe_name(stem_of(image.path))
    parts = []
    for column, value in image.columns.items():
        if value.isdecimal():
            value = column[0] + value
        parts.append(value)
    return safe_name("_".join(parts))


def stem_of(file: Path) -> str:
    """Return the name of a file without its extension, such as ".ome.tif"."""
    return _EXTENSION.sub("", file.name)


def free_name(image: Path | ImageSet, taken: set[str]) -> str:
    """Return a name for an image's labels that is not `taken` in any letter case, and take it."""
    wanted = wanted_name(image)
    name = wanted
    repeat = 1
    while name.casefold() in taken:
        repeat += 1
        name = f"{wanted}-{repeat}"
    taken.add(name.casefold())
    return name


def labels_path(file_name: str, index: int, key: LabelKey, extension: str) -> str:
    """Return where some labels go.

    Each structure of an assay has a folder, and so has a file with several scenes.
    """
    folder = LABELS_FOLDER
    if is_export(key.part):
        folder = key.part
    elif key.part != UNNAMED:
        folder = f"{LABELS_FOLDER}/{key.part}"
    if not key.scene:
        return f"{folder}/{file_name}{extension}"
    return f"{folder}/{file_name}/{index}-{safe_name(key.scene)}{extension}"


def border_part(structure: str) -> str:
    """Return what the objects that were set aside are called. No structure has such a name."""
    return f"{structure} (border)"


def export_part(kind: str, structure: str) -> str:
    """Return what a structure's export is called among the labels: the folder that it goes to."""
    if structure == UNNAMED:
        return f"{EXPORTS_FOLDER}/{kind}"
    return f"{EXPORTS_FOLDER}/{kind}/{structure}"


def is_export(part_or_path: str) -> bool:
    """Tell an export from labels proper. No structure has a slash in its name."""
    return part_or_path.startswith(f"{EXPORTS_FOLDER}/")


def by_noun(paths: Iterable[str]) -> dict[str, list[str]]:
    """Group the paths of labels and exports by what a remark calls them."""
    groups: dict[str, list[str]] = {}
    for path in paths:
        noun = "label file"
        if is_export(path):
            noun = "export"
        groups.setdefault(noun, []).append(path)
    return groups


def name_for(structure: str, plain_name: str) -> str:
    """Return a structure's own version of a name, such as "objects-nuclei.csv"."""
    if structure == UNNAMED:
        return plain_name
    stem, dot, extension = plain_name.partition(".")
    return f"{stem}-{structure}{dot}{extension}"


def recipe_path(labels: str) -> str:
    """Return where the recipe goes that made the labels at this path, if they have their own."""
    stem = labels.removeprefix(LABELS_FOLDER).removesuffix(extension_of(labels))
    return f"{RECIPES_FOLDER}{stem}.yaml"


def extension_of(path: str) -> str:
    """Return the extension of a label file, such as ".ome.tif"."""
    return path.removeprefix(_EXTENSION.sub("", path))


def paths_beside(path: str) -> Iterator[str]:
    """Yield the place for some labels, and then others, for when a person's file is there."""
    extension = extension_of(path)
    stem = path.removesuffix(extension)
    yield path
    yield f"{stem} (new){extension}"
    for repeat in count(2):
        yield f"{stem} (new {repeat}){extension}"


def safe_name(text: str) -> str:
    """Return `text` as a file name that any system takes."""
    encodable = text.encode(errors="replace").decode()
    allowed = _FORBIDDEN.sub("_", encodable)
    short = allowed.encode()[:_MAX_BYTES].decode(errors="ignore")
    return short.strip(". ") or "image"
