"""Keep the whole picture in sight when a dock takes some of its room."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from napari.components import ViewerModel
from qtpy.QtCore import QCoreApplication, QEvent

from ..layers.compat import camera_of, canvas_size_of


def picture_fits(viewer: ViewerModel) -> bool:
    """Tell whether the canvas is large enough for all the layers, at the present zoom."""
    low, high = viewer.layers.extent.world[:, list(viewer.dims.displayed[-2:])]
    return bool(np.all((high - low) * camera_of(viewer).zoom <= canvas_size_of(viewer)))


def refit_picture(viewer: ViewerModel) -> None:
    """Let the docks take their room, and zoom out if the picture then no longer fits."""
    QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
    if not picture_fits(viewer):
        viewer.reset_view()


@contextmanager
def picture_kept_in_sight(viewer: ViewerModel) -> Iterator[None]:
    """Fit the picture to a canvas that shrinks within this block, if all of it was in sight."""
    did_fit = picture_fits(viewer)
    yield
    if did_fit:
        refit_picture(viewer)
