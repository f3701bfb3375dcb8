"""The results folder that each image was last saved in, or opened from."""

from collections.abc import Mapping
from pathlib import Path
from weakref import WeakKeyDictionary

from ....recipe.assay.gate import Gate
from ..source import Layer

_FOLDERS: WeakKeyDictionary[Layer, Path] = WeakKeyDictionary()
_GATES: WeakKeyDictionary[Layer, Mapping[str, Gate]] = WeakKeyDictionary()


def remember_folder(layer: Layer, root: Path) -> None:
    """Note the folder that holds a layer's results."""
    _FOLDERS[_itself(layer)] = root


def last_folder_of(layer: Layer) -> Path | None:
    """Return the folder that holds a layer's results, if it is known and still there."""
    root = _FOLDERS.get(_itself(layer))
    if root is None or not root.is_dir():
        return None
    return root


def remember_gates(layer: Layer, gates: Mapping[str, Gate]) -> None:
    """Note the gates with which a layer was opened from its folder."""
    _GATES[_itself(layer)] = gates


def gates_as_opened(layer: Layer, root: Path) -> Mapping[str, Gate]:
    """Return the gates with which a layer was opened, if it belongs to this folder."""
    if last_folder_of(layer) != root:
        return {}
    return _GATES.get(_itself(layer), {})


def _itself(layer: Layer) -> Layer:
    """Return a layer without any proxy, which would not live as long."""
    return getattr(layer, "__wrapped__", layer)
