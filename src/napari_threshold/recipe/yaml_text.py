"""YAML as people type it, without the traps of YAML 1.1."""

import re
from collections.abc import Hashable
from typing import Any

import yaml

from ..core.encodings import text_of
from ..core.notes import ThresholdError
from ..core.spelling import simplify

ERRORS = (yaml.YAMLError, ValueError, RecursionError)  # what `loads` and `decode` may raise
_EXPONENT = re.compile(r"^[-+]?\d+\.?\d*[eE][-+]?\d+$")


class _Loader(yaml.SafeLoader):
    """Refuses what would silently change a value, or blow a small file up."""

    def compose_node(self, parent: yaml.Node | None, index: yaml.Node | int | None) -> yaml.Node:
        if self.check_event(yaml.AliasEvent):
            raise yaml.YAMLError("aliases such as *name are not supported")
        return super().compose_node(parent, index)

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        names = [simplify(key.value) for key, _ in node.value]
        if len(set(names)) < len(names):
            raise yaml.YAMLError(f"the field {max(names, key=names.count)!r} is given twice")
        return {str(key): value for key, value in super().construct_mapping(node, deep).items()}


class _Dumper(yaml.SafeDumper):
    """Writes lists on one line."""


def _decimal_integer(loader: _Loader, node: yaml.ScalarNode) -> int:
    if node.value.isdigit():  # YAML 1.1 reads 010 as eight
        return int(node.value)
    return loader.construct_yaml_int(node)


def _list_on_one_line(dumper: _Dumper, items: list[object]) -> yaml.Node:
    return dumper.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=True)


_Loader.add_constructor("tag:yaml.org,2002:int", _decimal_integer)
_Dumper.add_representer(list, _list_on_one_line)
# YAML 1.1 reads 1e3 as text.
_Loader.add_implicit_resolver("tag:yaml.org,2002:float", _EXPONENT, list("-+0123456789"))
_Dumper.add_implicit_resolver("tag:yaml.org,2002:float", _EXPONENT, list("-+0123456789"))


def loads(text: str) -> object:
    """Return the plain data in `text`."""
    return yaml.load(text, _Loader)


def dumps(document: dict[str, object]) -> str:
    """Return plain data as text, in its own order."""
    return yaml.dump(document, Dumper=_Dumper, sort_keys=False, allow_unicode=True)


def parse_value(text: str) -> object:
    """Return one value, spelt as in a recipe file."""
    try:
        return loads(text)
    except ERRORS:
        raise ThresholdError(f"Cannot read the value {text!r}. Spell it as in a recipe.") from None


def decode(raw: bytes) -> str:
    """Return the text of a file, whichever editor saved it."""
    text = text_of(raw)
    return text.replace("\t", "  ").replace("\N{NO-BREAK SPACE}", " ")  # as pasted from a web page
