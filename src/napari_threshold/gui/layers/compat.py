"""What differs between the versions of napari that the plugin works with."""

from napari.components import Camera, ViewerModel


def camera_of(viewer: ViewerModel) -> Camera:
    """Return the camera, which napari 0.9 moved from the viewer to its scene."""
    if hasattr(viewer, "scene"):
        return viewer.scene.camera
    return viewer.camera
