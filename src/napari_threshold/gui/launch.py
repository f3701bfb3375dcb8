"""Open napari with the dock on a file or a sample."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

from ..core.notes import ThresholdError
from .model.jobs.images import read_scenes

_LAYOUT_TIME = 200  # ms until the dock has taken its room


def has_display() -> bool:
    """Tell whether a window can be shown."""
    return sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))


def launch(path: Path | None) -> None:
    """Run napari until its window is closed."""
    scenes = []
    if path is not None:  # first, so that a bad file is refused before a window opens
        scenes = read_scenes(path)
    if find_spec("napari") is None:
        raise ThresholdError("napari is not installed. Install napari-threshold with [all].")
    if not has_display():
        raise ThresholdError("There is no display for napari. Use 'napari-threshold run' instead.")
    from .layers.compat import check_version

    check_version()
    import napari
    from qtpy.QtCore import QTimer

    from .layers.files import add_scenes

    viewer = napari.Viewer()
    if path is None:
        viewer.open_sample("napari-threshold", "nuclei")
    else:
        add_scenes(viewer, scenes, path)
    viewer.window.add_plugin_dock_widget("napari-threshold", "Threshold")
    QTimer.singleShot(_LAYOUT_TIME, viewer.reset_view)
    napari.run()
