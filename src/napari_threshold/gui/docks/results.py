"""The Results dock."""

import napari
from magicgui.widgets import Container, Widget


class ResultsDock(Container[Widget]):
    """The objects of the selected Labels layer."""

    def __init__(self, napari_viewer: napari.Viewer) -> None:
        super().__init__(labels=False)
