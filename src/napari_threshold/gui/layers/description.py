"""What is known of a layer that napari has no place for. It is kept in the layer's metadata."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from pathlib import Path
from uuid import UUID, uuid4

from napari.layers import Layer

from ...core.notes import Note, ThresholdError
from ...image.axes import without
from ...image.calibration import stated_sizes
from ...image.image import FileDetails, Image
from ...io.read import open_file
from ..model.fingerprint import fingerprint
from ..model.source import FileChannel
from .geometry import pixels, unwrapped

KEY = "napari-threshold"  # of what we keep in a layer's metadata
HELPER = "helper"  # under `KEY`, of a layer that only shows something and is no input
_TYPED_SIZE_KEY = "napari-threshold pixel size"
_NAPARIS_READER = "napari"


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
    stacked : tuple of str
        All files of an image set, of which `path` is the first. Empty if `read` gives the image.
    """

    path: str
    scene: str
    axes: str
    channel: FileChannel | None
    opening: UUID
    data_id: int | None
    fingerprint: Hashable
    stacked: tuple[str, ...] = ()

    def is_unchanged(self, layer: Layer) -> bool:
        """Tell whether `layer` still holds the values that were read. It reads them all."""
        return fingerprint(pixels(layer)) == self.fingerprint

    def has_same_range(self, layer: Layer) -> bool:
        """Tell whether `layer` holds the array that was read, though perhaps retouched."""
        return id(pixels(layer)) == self.data_id or self.is_unchanged(layer)


@dataclass(frozen=True, kw_only=True)
class Description:
    """A layer as it was made, from a file or as a result. The user may have changed it since.

    Attributes
    ----------
    sizes : dict of str to float
        The pixel size along each of Z, Y and X, in `unit`. The `notes` are about these.
    is_unscaled : bool
        Whether the layer was left in pixels, as napari's own reader leaves an image, so that
        `sizes` hold although it does not show them.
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
    is_unscaled: bool = False

    @classmethod
    def of(cls, image: Image, origin: FileOrigin) -> "Description":
        """Return what an image that was read says of itself."""
        spatial = without(image.axes, "TCS")
        return cls(
            axes=image.axes,
            shape=image.data.shape,
            sizes=dict(zip(spatial, image.scale or (1,) * len(spatial), strict=True)),
            unit=image.unit,
            notes=image.notes,
            time_step=image.time_step,
            channel_names=image.channel_names,
            white=image.white,
            details=image.details,
            origin=origin,
        )

    def has_calibration_of(self, image: Image) -> bool:
        """Tell whether `image` has no pixel size but these, apart from a guessed one."""
        if image.unit != self.unit:
            return False
        for axis, size in stated_sizes(image).items():
            if not math.isclose(size, self.sizes.get(axis, 1)):
                return False
        return True


def description_of(layer: Layer) -> Description | None:
    """Return what is known of a layer, if it was made here or opened by napari's own reader."""
    if KEY not in layer.metadata and (path := _path_of(layer)) is not None:
        layer.metadata[KEY] = _described_by_file(layer, path)  # None too, so that it is read once
    description = layer.metadata.get(KEY)
    if isinstance(description, Description):
        return description
    return None


def _path_of(layer: Layer) -> Path | None:
    """Return the file from which napari's own reader made a layer, or the one it duplicates."""
    source = unwrapped(layer).source
    if source.parent is not None and (parent := source.parent()) is not None:
        return _path_of(parent)
    if source.path is None or source.reader_plugin != _NAPARIS_READER or "://" in source.path:
        return None
    return Path(source.path).absolute()


def _described_by_file(layer: Layer, path: Path) -> Description | None:
    """Return what napari's reader left in the file, if the layer still has the file's shape."""
    try:
        with open_file(path) as file:
            image = file.read(0)
    except ThresholdError:
        return None
    is_rgb = getattr(layer, "rgb", False)
    if image.data.shape != pixels(layer).shape or is_rgb != ("S" in image.axes):
        return None
    origin = FileOrigin(
        path=str(path),
        scene=image.scene,
        axes=image.axes,
        channel=None,
        opening=uuid4(),
        data_id=None,
        fingerprint=fingerprint(image.data),
    )
    return replace(Description.of(image, origin), is_unscaled=True)


def is_helper(layer: Layer) -> bool:
    """Tell whether a layer only shows something, and is no input."""
    return bool(layer.metadata.get(KEY) == HELPER)


def file_origin(layer: Layer) -> FileOrigin | None:
    """Return where a layer came from, if that is known."""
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


def mark_size_as_typed(layer: Layer, is_typed: bool = True) -> None:
    """Remember whether the user typed the layer's present pixel size."""
    layer.metadata.pop(_TYPED_SIZE_KEY, None)
    if is_typed:
        layer.metadata[_TYPED_SIZE_KEY] = _calibration(layer)


def has_typed_size(layer: Layer) -> bool:
    """Tell whether the layer's pixel size is one that the user typed."""
    return bool(layer.metadata.get(_TYPED_SIZE_KEY) == _calibration(layer))


def _calibration(layer: Layer) -> list[tuple[float, str]]:
    return [(float(size), str(unit)) for size, unit in zip(layer.scale, layer.units, strict=True)]
