"""What the model needs of the layer that follows every change."""

from typing import Protocol

from .frames import Patch
from .source import Source


class Preview(Protocol):
    """The layer that follows every change."""

    def show(self, source: Source, patch: Patch, final: bool) -> None:
        """Show these pixels over `source`. They are not `final` during a drag."""

    def set_visible(self, visible: bool) -> None:
        """Show or hide the layer."""

    def remove(self) -> None:
        """Take the layer out of the viewer."""
