"""The napari-threshold command."""

from .commands import main

__all__ = ["main"]
