"""What the model needs of the layer that follows every change."""

from typing import Protocol

from ...image.boxes import Box
from .frames import Patch, Prepared
from .source import Source


class Preview(Protocol):
    """The layer that follows every change."""

    def show(self, source: Source, patch: Patch, final: bool) -> None:
        """Show these pixels over `source`. They are not `final` during a drag."""

    def set_visible(self, visible: bool) -> None:
        """Show or hide the layer."""

    def set_outlined(self, outlined: bool) -> None:
        """Draw the objects as outlines, or filled."""

    def show_prepared(self, source: Source, prepared: Prepared | None) -> None:
        """Cover the image with its prepared pixels, or uncover it."""

    def show_size(self, source: Source, diameter: float | None) -> None:
        """Show a circle this many pixel widths across in the middle of the view, or none."""

    def field_of_view(self, source: Source, box: Box) -> Box:
        """Return the part of `box` that is on the screen."""

    def remove(self) -> None:
        """Take the layer, the prepared image and the circle out of the viewer."""
