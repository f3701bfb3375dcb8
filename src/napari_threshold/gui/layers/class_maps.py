"""What made a class map layer, so that the Results dock can give the figures of its classes."""

from dataclasses import replace

from napari.layers import Layer

from ..model.snapshot import Snapshot
from .geometry import unwrapped

# Not in the metadata, which napari copies into a duplicate, and which users pickle.
_ATTRIBUTE = "napari_threshold_class_source"


def keep_class_source(layer: Layer, snapshot: Snapshot) -> None:
    """Remember that a layer is the class map of a snapshot's open structure."""
    setattr(unwrapped(layer), _ATTRIBUTE, replace(snapshot, source=snapshot.source.fork()))


def class_source_of(layer: Layer) -> Snapshot | None:
    """Return what made a layer, if it is a class map."""
    return getattr(unwrapped(layer), _ATTRIBUTE, None)
