"""Change the selected layer without napari looking under the mouse pointer."""

from collections.abc import Iterator
from contextlib import contextmanager

from napari.components import ViewerModel


@contextmanager
def pointer_ignored(viewer: ViewerModel) -> Iterator[None]:
    """Keep napari from reading the value under the pointer while layers come, go or are selected.

    napari 0.9 learns the direction of a 3-D view only when the mouse moves. If the pointer has
    rested on the canvas since the view was 2-D, selecting a Labels layer that has features raises
    "len() of unsized object".
    """
    was_over_canvas = viewer.mouse_over_canvas
    viewer.mouse_over_canvas = False
    try:
        yield
    finally:
        viewer.mouse_over_canvas = was_over_canvas
