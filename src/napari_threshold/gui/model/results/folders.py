"""The results folder that each image was last saved in, or opened from."""

from pathlib import Path
from weakref import WeakKeyDictionary

from ..source import Layer

_FOLDERS: WeakKeyDictionary[Layer, Path] = WeakKeyDictionary()


def remember_folder(layer: Layer, root: Path) -> None:
    """Note the folder that holds a layer's results."""
    _FOLDERS[_itself(layer)] = root


def last_folder_of(layer: Layer) -> Path | None:
    """Return the folder that holds a layer's results, if it is known and still there."""
    root = _FOLDERS.get(_itself(layer))
    if root is None or not root.is_dir():
        return None
    return root


def _itself(layer: Layer) -> Layer:
    """Return a layer without any proxy, which would not live as long."""
    return getattr(layer, "__wrapped__", layer)
