"""What the Results dock's model needs of the viewer."""

from typing import Protocol

from ..snapshot import Outcome, Snapshot
from ..source import Layer, Source
from .result_set import ResultSet
from .sheet import Boxes


class LabelsLayers(Protocol):
    """The viewer's Labels layers, but for the Threshold dock's preview."""

    def all(self) -> list[Layer]:
        """Return them from the bottom up."""

    def selected(self) -> Layer | None:
        """Return the active layer, if it is one of them."""

    def is_preview_selected(self) -> bool:
        """Tell whether the active layer is the preview."""

    def select(self, layer: Layer) -> None:
        """Make a layer the active one."""

    def result_set_of(self, layer: Layer) -> ResultSet | None:
        """Return the set that a layer belongs to, if any."""

    def class_source_of(self, layer: Layer) -> Snapshot | None:
        """Return what made a layer, if it is a class map."""

    def snapshot_of(self, layer: Layer) -> Snapshot | None:
        """Return anyone's labels over their images, or refuse them. A mask gives None."""

    def adopt(self, layer: Layer, outcome: Outcome) -> ResultSet:
        """Make a set of anyone's labels, which have been measured."""

    def number_objects(self, mask: Layer) -> None:
        """Add the connected parts of a mask as a new layer, and select that."""


class Picture(Protocol):
    """The canvas and its sliders. Each `layer` holds labels that lie over `source`."""

    def mark(self, layer: Layer, source: Source, positive: Boxes, selected: Boxes) -> None:
        """Mark these objects and no others, leaving the layer as it is."""

    def unmark(self) -> None:
        """Take all marks away."""

    def reveal(self, layer: Layer, source: Source, box: Boxes, zoom: bool) -> None:
        """Bring one object into sight if it is not. With `zoom`, look at it closely anyway."""

    def frame_in_sight(self, layer: Layer, source: Source) -> int:
        """Return where the time slider is."""

    def go_to_frame(self, layer: Layer, source: Source, frame: int) -> None:
        """Move the time slider."""
