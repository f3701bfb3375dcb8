"""The tools that correct objects by a click, as one row of the Results dock."""

import napari
from magicgui.widgets import Container, Widget

from ..model.results.result_set import ResultSet


class CorrectionBar(Container[Widget]):
    """Delete, Merge, Add, Split, Undo and Redo, with a line that says what to click next."""

    def __init__(self, viewer: napari.Viewer) -> None:
        super().__init__(layout="horizontal", labels=False)

    @property
    def takes_clicks(self) -> bool:
        """Whether a tool is on, so that a click on the picture does not select an object."""
        return False

    def work_on(self, result_set: ResultSet | None, name: str = "") -> None:
        """Correct this structure from now on. None puts the tools down, and frees the mouse."""
