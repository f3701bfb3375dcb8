"""What is known of a layer that napari has no place for. It is kept in the layer's metadata."""

import math
from dataclasses import dataclass, field
from uuid import UUID

from napari.layers import Layer

from ...core.notes import Note
from ...image.calibration import stated_sizes
from ...image.image import FileDetails, Image
from ..model.source import FileChannel
from .geometry import pixels

KEY = "napari-threshold"  # of what we keep in a layer's metadata
_TYPED_SIZE_KEY = "napari-threshold pixel size"


@dataclass(frozen=True, kw_only=True)
class FileOrigin:
    """The image that a layer was read from.

    Attributes
    ----------
    axes : str
        Those of the image as `read` returns it, which the layer may have in another order.
    channel : FileChannel or None
        The one channel that the layer holds, if the image was split.
    opening : UUID
        Shared by the layers that were split from one image.
    """

    path: str
    scene: str
    axes: str
    channel: FileChannel | None
    opening: UUID
    data_id: int

    def is_unchanged(self, layer: Layer) -> bool:
        """Tell whether `layer` still holds the array that was read."""
        return id(pixels(layer)) == self.data_id


@dataclass(frozen=True, kw_only=True)
class Description:
    """A layer as it was made, from a file or as a result. The user may have changed it since.

    Attributes
    ----------
    sizes : dict of str to float
        The pixel size along each of Z, Y and X, in `unit`. The `notes` are about these.
    """

    axes: str
    shape: tuple[int, ...]
    sizes: dict[str, float]
    unit: str | None
    notes: tuple[Note, ...]
    time_step: float | None
    channel_names: tuple[str, ...] = ()
    white: float | None = None
    details: FileDetails = field(default_factory=FileDetails)
    origin: FileOrigin | None = None

    def has_calibration_of(self, image: Image) -> bool:
        """Tell whether `image` has no pixel size but these, apart from a guessed one."""
        if image.unit != self.unit:
            return False
        for axis, size in stated_sizes(image).items():
            if not math.isclose(size, self.sizes.get(axis, 1)):
                return False
        return True


def description_of(layer: Layer) -> Description | None:
    """Return what is known of a layer, if it was made here."""
    description = layer.metadata.get(KEY)
    if isinstance(description, Description):
        return description
    return None


def file_origin(layer: Layer) -> FileOrigin | None:
    """Return where a layer came from, if it was opened here."""
    description = description_of(layer)
    if description is None:
        return None
    return description.origin


def are_of_one_image(first: Layer, second: Layer) -> bool:
    """Tell whether two layers are channels of one image, so that they share their pixel size."""
    one = file_origin(first)
    other = file_origin(second)
    if one is None or other is None or one.channel is None:
        return False
    return one.opening == other.opening and first.ndim == second.ndim


def mark_size_as_typed(layer: Layer) -> None:
    """Remember that the user typed the layer's present pixel size."""
    layer.metadata[_TYPED_SIZE_KEY] = _calibration(layer)


def has_typed_size(layer: Layer) -> bool:
    """Tell whether the layer's pixel size is one that the user typed."""
    return bool(layer.metadata.get(_TYPED_SIZE_KEY) == _calibration(layer))


def _calibration(layer: Layer) -> list[tuple[float, str]]:
    return [(float(size), str(unit)) for size, unit in zip(layer.scale, layer.units, strict=True)]
