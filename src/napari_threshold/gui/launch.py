"""Open napari with the dock on a file or a sample."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..core.notes import ThresholdError
from ..image.image import Image
from ..io.read import read, scene_names
from . import layers

_MOST_SCENES = 24


def has_display() -> bool:
    """Tell whether a window can be shown."""
    return sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))


def read_scenes(path: Path) -> list[Image]:
    """Return the first scenes of a file; of a plate with hundreds, as many as a viewer holds."""
    return [read(path, index) for index in range(min(len(scene_names(path)), _MOST_SCENES))]


def add_scenes(viewer: Any, scenes: list[Image], path: Path) -> None:
    """Add a layer for each scene, with only the first one showing."""
    for image in reversed(scenes):
        count = len(image.scenes)
        place = f" [{image.scene}, {image.scenes.index(image.scene) + 1} of {count}]" * (count > 1)
        layer = layers.add_image(viewer, image, path.name + place, str(path.absolute()))
        layer.visible = image is scenes[0]


def launch(path: Path | None) -> None:
    """Run napari until its window is closed."""
    scenes = read_scenes(path) if path else []
    if find_spec("napari") is None:
        raise ThresholdError("napari is not installed. Install napari-threshold with [all].")
    if not has_display():
        raise ThresholdError("There is no display for napari. Use 'napari-threshold run' instead.")
    import napari
    from qtpy.QtCore import QTimer

    viewer = napari.Viewer()
    if path:
        add_scenes(viewer, scenes, path)
    else:
        viewer.open_sample("napari-threshold", "nuclei")
    viewer.window.add_plugin_dock_widget("napari-threshold", "Threshold")
    QTimer.singleShot(200, viewer.reset_view)  # once the dock has taken its room
    napari.run()
