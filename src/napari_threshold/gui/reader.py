"""napari's reader for the formats that we read."""

import inspect
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import napari
from napari.components import ViewerModel
from napari.layers import Layer
from napari.utils import notifications
from qtpy.QtCore import QTimer

from ..batches.results.folder import results_folder_at
from ..io.read import files_of, is_image
from .docks.desktop import QtDesktop
from .guard import is_a_person_there
from .layers.compat import check_version, main_window_of
from .layers.files import LayerData, layers_of
from .layers.reopening import reopen_folder
from .layers.saved_labels import on_their_image
from .model.jobs.images import read_scenes

_Paths: TypeAlias = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]
_Layers: TypeAlias = list[LayerData] | list[tuple[None]]


def get_reader(path: _Paths) -> Callable[[_Paths], _Layers | list[Layer]] | None:
    """Return the reader if these are local files of ours, zarr stores or results folders."""
    paths = _listed(path)
    if any("://" in each for each in paths):
        return None
    if all(results_folder_at(_absolute(each)) for each in paths):
        return read_results
    if all(is_image(each) for each in paths):
        return read_layers
    return None


def read_layers(path: _Paths) -> _Layers:
    """Return a layer for each channel of each scene, or a Labels layer for a file of labels."""
    check_version()
    given = [_absolute(each) for each in _listed(path)]
    opening = _arguments_of_open()
    earlier = _opened_before(given[0], opening.get("path", ()))
    layers = []
    for file in given:
        if earlier.isdisjoint(files_of(file)):
            layers += layers_of(read_scenes(file), file, split_channels=True)
        earlier.add(file)
    if "self" in opening:
        layers = [on_their_image(layer, opening["self"].layers) for layer in layers]
    if not layers:
        return [(None,)]  # napari's sign that all is well and there is nothing to add
    return layers


def read_results(path: _Paths) -> list[Layer] | list[tuple[None]]:
    """Return the images and labels of results folders, as whole layers, which are linked."""
    check_version()
    layers = []
    for each in _listed(path):
        root = results_folder_at(_absolute(each))
        assert root is not None
        reopened = reopen_folder(root)
        layers += reopened.layers
        for message in reopened.messages:
            # A word joiner, or Qt would take a file's name for HTML.
            notifications.show_warning(message.replace("<", "<\u2060"))
    if not layers:
        return [(None,)]
    if is_a_person_there():
        QTimer.singleShot(0, _show_docks)
    return layers


def _show_docks() -> None:
    """Bring back the settings and the table, once the layers are in the viewer."""
    viewer = napari.current_viewer()
    if viewer is not None:
        desktop = QtDesktop(viewer, main_window_of(viewer))
        desktop.open_threshold_dock()
        desktop.open_results_dock()


def _arguments_of_open() -> dict[str, Any]:
    """Return those of the running call of `viewer.open`, if there is one."""
    # napari tells a reader neither of the viewer nor of the other files that were dropped.
    frame = inspect.currentframe()
    while frame is not None and frame.f_code is not ViewerModel.open.__code__:
        frame = frame.f_back
    if frame is None:
        return {}
    return dict(frame.f_locals)


def _opened_before(file: Path, dropped: _Paths) -> set[Path]:
    """Return the files that were dropped together with `file`, and come before it."""
    together = [_absolute(each) for each in _listed(dropped)]
    if file not in together:
        return set()
    return set(together[: together.index(file)])


def _listed(path: _Paths) -> list[str]:
    if isinstance(path, str | os.PathLike):
        return [os.fspath(path)]
    return [os.fspath(each) for each in path]


def _absolute(path: str) -> Path:
    return Path(path).expanduser().absolute()
