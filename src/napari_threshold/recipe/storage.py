"""A recipe's file, and its formats.

Each format adds fields, and reads those of the older ones as they are. A recipe is saved in the
oldest format that can express it, so that as many releases as possible open it.
"""

import os
import re
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ..core.atomic import atomic
from ..core.notes import ThresholdError
from ..core.spelling import simplify
from ..image.stains import is_fitted
from . import yaml_text

FORMAT = 3
MAX_BYTES = 1 << 16
_FORMAT_1 = frozenset(
    {
        *("method", "params", "classes", "foreground", "channel", "scope", "bins", "unit"),
        *("region", "each", "ignore_zeros", "ignore_saturated"),
        *("prepare", "smooth", "size", "background", "transform"),
        *("adjust", "factor", "noise", "lower", "upper", "keep"),
        *("hysteresis", "edge", "edge_radius"),
        *("objects", "fill_holes", "max_hole", "split", "neck"),
        *("min_size", "max_size", "drop_border"),
    }
)
_FORMAT_2 = _FORMAT_1 | {
    *("stains", "white", "log_step"),
    *("holes_in", "gap_between", "border", "drop_region_edge"),
}
_OLDER_FORMATS = {1: _FORMAT_1, 2: _FORMAT_2}
_SECTIONS = ("region", "prepare", "adjust", "objects")
_NUMBER = re.compile(r"[-+]?\d+\.?\d*([eE][-+]?\d+)?")


@dataclass(frozen=True)
class StoredRecipe:
    """What a recipe file holds."""

    fields: dict[str, Any]
    saved_by_program: bool

    @property
    def is_assay(self) -> bool:
        """Whether it holds an assay, and not a plain recipe."""
        return any(simplify(name) == "structures" for name in self.fields)


def program() -> str:
    """Return this program's name and version."""
    return f"napari-threshold {version('napari-threshold')}"


def in_oldest_format(fields: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    """Return the fields of the oldest format whose missing ones are all at their `defaults`."""
    for names in _OLDER_FORMATS.values():
        old_fields, new_fields = _part_by_format(fields, names)
        _, new_defaults = _part_by_format(defaults, names)
        if new_fields == new_defaults:
            return old_fields
    return fields


def _part_by_format(
    fields: dict[str, Any], names: frozenset[str]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the fields that have these `names`, in their sections, and the others by name."""
    old_fields: dict[str, Any] = {}
    new_fields: dict[str, Any] = {}
    for name, value in fields.items():
        if name not in names or (name == "stains" and is_fitted(value)):  # a value of format 3
            new_fields[name] = value
        elif name in _SECTIONS:
            old_fields[name], new_in_section = _part_by_format(value, names)
            new_fields |= new_in_section
        else:
            old_fields[name] = value
    return old_fields, new_fields


def _format_of(fields: dict[str, Any]) -> int:
    """Return the oldest format that has all these fields."""
    for number, names in _OLDER_FORMATS.items():
        _, new_fields = _part_by_format(fields, names)
        if not new_fields:
            return number
    return FORMAT


def save(fields: dict[str, Any], path: str | os.PathLike[str]) -> None:
    """Write a recipe file, whole or not at all."""
    header = {"version": _format_of(fields), "program": program()}
    try:
        with atomic(Path(path).expanduser()) as draft:
            draft.write_text(yaml_text.dumps(header | fields), encoding="utf-8")
    except OSError as error:
        raise ThresholdError(f"Cannot write {path}: {error.strerror}. Choose another.") from None


def load(path: str | os.PathLike[str]) -> StoredRecipe:
    """Read a recipe file, or refuse it with the cause."""
    document = _read(path)
    if not isinstance(document, dict) or not document:
        raise ThresholdError(f"{path} is no recipe: it should hold lines such as 'method: otsu'.")
    header = {}
    fields = {}
    for name, value in _unquoted(document).items():
        if simplify(name) in ("version", "program"):
            header[simplify(name)] = value
        else:
            fields[name] = value

    found = header.get("version", FORMAT)
    if type(found) is not int or not 1 <= found <= FORMAT:
        raise ThresholdError(
            f"The recipe {path} has format version {found!r}, but this release reads up to version "
            f"{FORMAT}. Upgrade napari-threshold, or correct the version field."
        )
    return StoredRecipe(fields, saved_by_program="program" in header)


def _read(path: str | os.PathLike[str]) -> object:
    try:
        with Path(path).expanduser().open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
        if len(raw) > MAX_BYTES:
            raise ValueError(f"it is larger than {MAX_BYTES >> 10} KiB, so it is no recipe")
        return yaml_text.loads(yaml_text.decode(raw))
    except OSError as error:
        raise ThresholdError(f"Cannot read the recipe {path}: {error.strerror}.") from None
    except yaml_text.ERRORS as error:
        cause = " ".join(str(error).replace('in "<unicode string>",', "at").split())
        raise ThresholdError(f"Cannot read the recipe {path}: {cause}.") from None


def _unquoted(value: Any) -> Any:
    """Return `value` with numbers in quotes as numbers."""
    if isinstance(value, list):
        return [_unquoted(item) for item in value]
    if isinstance(value, str) and _NUMBER.fullmatch(value):
        return yaml_text.parse_value(value)
    if not isinstance(value, dict):
        return value
    fields = {}
    for name, item in value.items():
        if simplify(name) == "channel":  # which may really be called "488"
            fields[name] = item
        else:
            fields[name] = _unquoted(item)
    return fields
