"""A recipe's values as YAML with a format version."""

import codecs
import os
import re
from importlib.metadata import version
from pathlib import Path
from typing import Any

import yaml

from ...core.atomic import atomic
from ...core.notes import ThresholdError
from ...methods.declaration import simplify

FORMAT = 1
MAX_BYTES = 1 << 16
_HEADER = ("version", "program")
_NUMBER = re.compile(r"[-+]?\d+\.?\d*([eE][-+]?\d+)?")


def program() -> str:
    """Return this program's name and version."""
    return f"napari-threshold {version('napari-threshold')}"


class _Loader(yaml.SafeLoader):
    """Refuses what would silently change a value, or blow a small file up."""

    def compose_node(self, parent: Any, index: Any) -> Any:
        if self.check_event(yaml.AliasEvent):
            raise yaml.YAMLError("aliases such as *name are not supported")
        return super().compose_node(parent, index)

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        names = [simplify(key.value) for key, _ in node.value]
        if len(set(names)) < len(names):
            raise yaml.YAMLError(f"the field {max(names, key=names.count)!r} is given twice")
        return {str(key): value for key, value in super().construct_mapping(node, deep).items()}


class _Dumper(yaml.SafeDumper):
    pass


def _integer(loader: _Loader, node: Any) -> int:
    # YAML 1.1 reads 010 as eight.
    return int(node.value) if node.value.isdigit() else loader.construct_yaml_int(node)


_Loader.add_constructor("tag:yaml.org,2002:int", _integer)
_Dumper.add_representer(
    list, lambda dumper, items: dumper.represent_sequence("tag:yaml.org,2002:seq", items, True)
)
for _side in _Loader, _Dumper:  # YAML 1.1 reads 1e3 as text
    _side.add_implicit_resolver(
        "tag:yaml.org,2002:float", re.compile(r"^[-+]?\d+\.?\d*[eE][-+]?\d+$"), list("-+0123456789")
    )


def parse(text: str) -> Any:
    """Return one value, spelt as in a recipe file."""
    try:
        return yaml.load(text, _Loader)
    except (yaml.YAMLError, ValueError, RecursionError):
        raise ThresholdError(f"Cannot read the value {text!r}. Spell it as in a recipe.") from None


def dumps(fields: dict[str, Any]) -> str:
    """Return the text of a recipe file."""
    document = {"version": FORMAT, "program": program(), **fields}
    return yaml.dump(document, Dumper=_Dumper, sort_keys=False, allow_unicode=True)


def save(fields: dict[str, Any], path: str | os.PathLike[str]) -> None:
    """Write a recipe file, whole or not at all."""
    try:
        with atomic(Path(path).expanduser()) as draft:
            draft.write_text(dumps(fields), encoding="utf-8")
    except OSError as error:
        raise ThresholdError(f"Cannot write {path}: {error.strerror}. Choose another.") from None


def load(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Return the fields in a recipe file."""
    try:
        with Path(path).expanduser().open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
        if len(raw) > MAX_BYTES:
            raise ValueError(f"it is larger than {MAX_BYTES >> 10} KiB, so it is no recipe")
        fields = yaml.load(_decode(raw), _Loader)
    except OSError as error:
        raise ThresholdError(f"Cannot read the recipe {path}: {error.strerror}.") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        cause = " ".join(str(error).replace('in "<unicode string>",', "at").split())
        raise ThresholdError(f"Cannot read the recipe {path}: {cause}.") from None
    if not isinstance(fields, dict) or not fields:
        raise ThresholdError(f"{path} is no recipe: it should hold lines such as 'method: otsu'.")
    fields = {**_unquoted(fields)}
    header = {simplify(k): fields.pop(k) for k in list(fields) if simplify(k) in _HEADER}
    found = header.get("version", FORMAT)
    if type(found) is not int or not 1 <= found <= FORMAT:
        raise ThresholdError(
            f"The recipe {path} has format version {found!r}, but this release reads version "
            f"{FORMAT}. Upgrade napari-threshold, or correct the version field."
        )
    return fields


def _unquoted(value: Any) -> Any:
    """Return `value` with numbers in quotes as numbers. A channel may really be called "488"."""
    if isinstance(value, dict):
        return {k: v if simplify(k) == "channel" else _unquoted(v) for k, v in value.items()}
    if isinstance(value, list):
        return list(map(_unquoted, value))
    return parse(value) if isinstance(value, str) and _NUMBER.fullmatch(value) else value


def _decode(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = raw.decode("utf-16")
    else:
        try:
            text = raw.decode("utf-8-sig")
        except UnicodeDecodeError:  # Windows editors save µ this way
            text = raw.decode("cp1252")
    return text.replace("\t", "  ").replace("\N{NO-BREAK SPACE}", " ")  # as pasted from a web page
