"""What the model needs from outside: a viewer with layers, a desktop, and a way to run work."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, TypeVar

from ...core.arrays import AnyArray
from ...core.notes import ThresholdError
from ...image.boxes import Box
from ...image.image import Image
from ...recipe.recipe import Recipe
from .frames import Patch
from .outputs import LayerContents
from .snapshot import Snapshot
from .source import Layer, LayerChannel, Source

T = TypeVar("T")

OBJECT_STROKE = 1
BACKGROUND_STROKE = 2


class Runner(Protocol):
    """Runs one piece of work at a time, and hands over its results on the caller's thread."""

    @property
    def busy(self) -> bool:
        """Whether any work is running or waiting."""

    def start(
        self,
        work: Callable[[], Iterator[T]],
        deliver: Callable[[T], None],
        fail: Callable[[str], None],
    ) -> None:
        """Replace the work in hand. `deliver` gets each result, and `fail` the cause of failure."""

    def cancel(self) -> None:
        """Stop the work in hand, and drop its results."""


@dataclass(frozen=True, kw_only=True)
class Runners:
    """A runner for each kind of work, so that none cancels another."""

    preview: Runner
    review: Runner
    curve: Runner
    comparison: Runner
    job: Runner  # what a button started

    def __iter__(self) -> Iterator[Runner]:
        return iter((self.preview, self.review, self.curve, self.comparison, self.job))


def problem_in(error: Exception) -> str | None:
    """Return what to tell the user of an error, or None if it is a fault of the program."""
    if isinstance(error, MemoryError):
        return "There is not enough memory. Crop the image, or open it as OME-Zarr."
    if isinstance(error, ThresholdError | OSError):
        return str(error)
    return None


@dataclass(frozen=True)
class Truth:
    """The right mask or labels in the image's own axes, and where it is known if not everywhere."""

    labels: AnyArray
    known: AnyArray | None = None


class Preview(Protocol):
    """The layer that follows every change."""

    def show(self, source: Source, patch: Patch, final: bool) -> None:
        """Show these pixels over `source`. They are not `final` during a drag."""

    def set_visible(self, visible: bool) -> None:
        """Show or hide the layer."""

    def remove(self) -> None:
        """Take the layer out of the viewer."""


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

    def turn_to_channel(self, source: Source, channel: int | str | None) -> None:
        """Move the channel slider, if there is one."""

    def calibrate(self, source: Source, sizes: tuple[float, ...] | None) -> None:
        """Give the source's layers a pixel size in µm for each axis among ZYX, or none."""

    def add_scenes(self, scenes: list[Image], path: Path) -> None:
        """Add the scenes of a file as layers."""

    def add_result(self, source: Source, contents: LayerContents) -> None:
        """Add a result as a new layer, and select it."""

    def has_selected_objects_of(self, recipe: Recipe) -> bool:
        """Tell whether the active layer holds measured objects that `recipe` made."""

    def paint_strokes(self, source: Source, truth: Layer | None, label: int) -> Layer:
        """Hand the user a brush: in `truth` if it holds strokes, or else in a new layer."""

    def labels_in(self, layer: Layer, source: Source) -> AnyArray:
        """Return a copy of a Labels layer in the axes of `source`, or refuse it."""

    def truth_in(self, layer: Layer, source: Source) -> Truth:
        """Return what a Labels layer says of `source`, or refuse it."""

    def script_for(self, snapshot: Snapshot) -> str:
        """Return the Python that makes the same labels and tables."""


class Desktop(Protocol):
    """Dialogs, the clipboard and other docks."""

    def ask_to_open(self, title: str, kinds: str = "") -> Path | None:
        """Return the file that the user picks, if any."""

    def ask_to_save(self, title: str, name: str, kinds: str) -> Path | None:
        """Return the path that the user picks, if any."""

    def copy(self, text: str) -> None:
        """Put text on the clipboard."""

    def tell(self, text: str) -> None:
        """Say in passing that something is done."""

    def open_table(self) -> None:
        """Show the features of the active layer."""

    def open_batch_dock(self) -> None:
        """Show the Batch dock."""
