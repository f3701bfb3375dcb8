"""What the model needs from the viewer and its layers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from ...core.arrays import AnyArray
from ...image.boxes import Box
from ...image.image import Image
from .outputs import LayerContents
from .preview import Preview
from .results.result_set import ResultSet
from .snapshot import Outcome, Snapshot
from .source import Layer, LayerChannel, Source

OBJECT_STROKE = 1
BACKGROUND_STROKE = 2


@dataclass(frozen=True)
class Truth:
    """The right mask or labels in the image's own axes, and where it is known if not everywhere."""

    labels: AnyArray
    known: AnyArray | None = None


@dataclass(frozen=True, kw_only=True)
class Sight:
    """What the user sees, where that may not be what is thresholded.

    Attributes
    ----------
    channel : int or None
        Where the source's channel slider stands, if it has one.
    hidden : tuple of Layer
        The source's layers that are hidden while another image shows.
    covered : tuple of Layer
        The source's layers that lie beneath an opaque image.
    astray : tuple of Layer
        Labels from a file that have the source's shape, but lie on no image.
    """

    channel: int | None = None
    hidden: tuple[Layer, ...] = ()
    covered: tuple[Layer, ...] = ()
    astray: tuple[Layer, ...] = ()


class Viewer(Protocol):
    """The layers, and the part of them that is in sight. No list holds the preview."""

    @property
    def preview(self) -> Preview:
        """The layer that follows every change."""

    def image_layers(self) -> list[Layer]:
        """Return the layers that can be thresholded, from the bottom up."""

    def labels_layers(self) -> list[Layer]:
        """Return the layers that can be a truth."""

    def region_layers(self) -> list[Layer]:
        """Return the layers that can be regions."""

    def selected_layer(self) -> Layer | None:
        """Return the active layer."""

    def select(self, layer: Layer) -> None:
        """Make a layer the active one."""

    def axes_options(self, layer: Layer) -> list[str]:
        """Return what a layer's axes may mean, the likeliest first; none if it has too many."""

    def layer_channels(self, layer: Layer, axes: str | None) -> list[LayerChannel]:
        """Return the layers of this one's shape and place, itself included, as channels."""

    def capture(
        self,
        layer: Layer,
        axes: str | None,
        regions: Layer | None,
        channels: Sequence[LayerChannel],
    ) -> Source:
        """Return a layer, its regions and its channels as they are now, or refuse them."""

    def visible_box(self, source: Source) -> Box:
        """Return the plane, or in 3-D the volume, that is in sight."""

    def sight(self, source: Source) -> Sight:
        """Return what shows of the source. It reads no pixel."""

    def reveal(self, layer: Layer) -> None:
        """Make a layer visible, and hide the opaque images that cover it."""

    def lay_on_image(self, labels: Layer, source: Source) -> None:
        """Move a Labels layer of the source's shape onto its pixels."""

    def confine_shapes(self, layer: Layer, axes: str) -> None:
        """Make each shape hold only where it was drawn along these axes, among T and Z."""

    def turn_to_channel(self, source: Source, channel: int | str | None) -> None:
        """Move the channel slider, if there is one."""

    def calibrate(self, source: Source, sizes: tuple[float, ...] | None) -> None:
        """Give the source's layers a pixel size in µm for each axis among ZYX, or none."""

    def remember_calibration(self, source: Source) -> Callable[[], None]:
        """Return a function that gives the source's layers their present pixel size back."""

    def add_scenes(self, scenes: list[Image], path: Path) -> None:
        """Add the scenes of a file as layers."""

    def add_result(self, source: Source, contents: LayerContents) -> None:
        """Add a result as a new layer, and select it."""

    def add_result_set(self, outcome: Outcome) -> ResultSet:
        """Add each structure's objects as a new layer, and select that of the open structure."""

    def result_sets(self) -> list[ResultSet]:
        """Return the sets that have a layer in the viewer, from the bottom up."""

    def paint_strokes(self, source: Source, truth: Layer | None, label: int) -> Layer:
        """Hand the user a brush: in `truth` if it holds strokes, or else in a new layer."""

    def labels_in(self, layer: Layer, source: Source) -> AnyArray:
        """Return a copy of a Labels layer in the axes of `source`, or refuse it."""

    def truth_in(self, layer: Layer, source: Source) -> Truth:
        """Return what a Labels layer says of `source`, or refuse it."""

    def script_for(self, snapshot: Snapshot) -> str:
        """Return the Python that makes the same labels and tables."""
