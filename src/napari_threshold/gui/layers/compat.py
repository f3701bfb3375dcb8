"""What differs between the versions of napari, and which of them the plugin works with."""

import re
from typing import TYPE_CHECKING

import napari
from napari.components import Camera, ViewerModel

from ...core.notes import ThresholdError

if TYPE_CHECKING:
    from napari.components.grid import GridCanvas
    from napari.viewer import Viewer
    from qtpy.QtWidgets import QMainWindow, QWidget

OLDEST_NAPARI = (0, 6)


def version_problem() -> str | None:
    """Return why the plugin cannot work with this napari, or None if it can."""
    numbers = re.match(r"(\d+)\.(\d+)", napari.__version__)
    if numbers is None:  # run from its sources, it has no number
        return None
    if tuple(map(int, numbers.groups())) >= OLDEST_NAPARI:
        return None
    needed = ".".join(map(str, OLDEST_NAPARI))
    return (
        f"napari-threshold needs napari {needed} or later, and this is napari "
        f"{napari.__version__}. Update it, for example with: pip install --upgrade napari"
    )


def check_version() -> None:
    """Refuse a napari that is too old."""
    problem = version_problem()
    if problem is not None:
        raise ThresholdError(problem)


def camera_of(viewer: ViewerModel) -> Camera:
    """Return the camera, which napari 0.9 moved from the viewer to its scene."""
    if hasattr(viewer, "scene"):
        return viewer.scene.camera
    return viewer.camera


def grid_of(viewer: ViewerModel) -> "GridCanvas":
    """Return the grid of layers side by side, which napari 0.9 moved to the canvas."""
    if hasattr(viewer, "canvas"):
        return viewer.canvas.grid
    return viewer.grid


def canvas_size_of(viewer: ViewerModel) -> tuple[int, int]:
    """Return the canvas's height and width in screen pixels."""
    if hasattr(viewer, "canvas"):
        height, width = viewer.canvas.size
    else:
        height, width = _unwrapped(viewer)._canvas_size  # noqa: SLF001 (public from 0.9)
    return height, width


def docks_of(viewer: "Viewer") -> list[object]:
    """Return the widgets that are docked in the viewer's window, hidden ones too."""
    window = _unwrapped(viewer).window
    if hasattr(window, "dock_widgets"):
        return list(window.dock_widgets.values())
    widgets = [dock.widget() for dock in window._dock_widgets.values()]  # noqa: SLF001 (before 0.6.2)
    return [getattr(widget, "_magic_widget", widget) for widget in widgets]


def main_window_of(viewer: "Viewer") -> "QMainWindow":
    """Return the viewer's Qt window."""
    window: QMainWindow = _unwrapped(viewer).window._qt_window  # noqa: SLF001 (no version has it public)
    return window


def canvas_of(viewer: "Viewer") -> "QWidget":
    """Return the Qt widget in which the picture is drawn."""
    canvas: QWidget = _unwrapped(viewer).window._qt_viewer.canvas.native  # noqa: SLF001 (nor this)
    return canvas


def _unwrapped(viewer: ViewerModel) -> ViewerModel:
    """Return a viewer without the proxy, which warns of every private name."""
    return getattr(viewer, "__wrapped__", viewer)
