"""napari's writer for Labels layers, which keeps their axes and calibration."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from napari.layers import Labels
from napari.utils.notifications import show_warning

from ..core.arrays import AnyArray, as_array, is_lazy
from ..core.atomic import atomic
from ..core.blocks import compute
from ..core.notes import ThresholdError, ThresholdWarning
from ..core.units import MICROMETRE, micrometres
from ..image.axes import arranged, without
from ..image.calibration import completed, stated_sizes
from ..image.image import FileDetails, Image
from ..io.read import open_file
from ..io.write import write_labels
from .layers.description import description_of
from .layers.geometry import pixels, to_world
from .layers.meaning import image_of, is_unscaled, micrometres_in, told_axes
from .layers.reading import axes_options

_MEANINGFUL_OPTIONS = (
    "affine",
    "axis_labels",
    "metadata",
    "multiscale",
    "rotate",
    "scale",
    "shear",
    "translate",
    "units",
)
_EXTENSIONS = (".tif", ".tiff", ".zarr")
_STORED_ORDER = "TZYX"
_MOST_BYTES_TO_LOAD = 1 << 30  # a TIFF is written from memory
_NEGLIGIBLE = 1e-6  # of a pixel: the rounding errors of the transforms


def write_layer(path: str, data: AnyArray, options: Mapping[str, object]) -> list[str]:
    """Write a Labels layer as OME-TIFF, or as OME-Zarr if `path` ends in ``.zarr``.

    A name without either extension gets the one that suits the data.
    What the file cannot keep is said in a `ThresholdWarning`, and in napari's window.
    """
    layer = Labels(data, **{name: options[name] for name in _MEANINGFUL_OPTIONS if name in options})
    try:
        axes, doubts = _axes_of(layer)
        labels = _in_micrometres(image_of(layer, axes), layer)
        stored = _as_stored(labels)
        path = _with_extension(path, stored)
        _write(Path(path), stored)
    except ThresholdError as error:
        # `layer.save` catches the error, and would only say that nothing was written.
        warnings.warn(str(error), stacklevel=2)
        raise

    doubts += _losses(layer, axes, stored)
    if doubts:
        message = " ".join([f"{Path(path).name} was saved.", *doubts])
        show_warning(message)  # napari's Save dialog swallows warnings
        warnings.warn(message, ThresholdWarning, stacklevel=2)
    return [path]


def _axes_of(layer: Labels) -> tuple[str, list[str]]:
    """Return what the layer's axes are saved as, and what is doubtful about that."""
    doubts = []
    description = description_of(layer)
    told = told_axes(layer)
    # A result keeps the axis labels of its source, whatever the user said its sliders are.
    is_result = description is not None and description.origin is None
    if description is not None and is_result and len(description.axes) == layer.ndim:
        axes = description.axes
    elif axes_options(layer):
        axes = axes_options(layer)[0]
        if told[:-2] != axes[:-2]:
            doubts.append(
                f"Its axes were taken to be {axes}. If they are not, "
                "set the layer's axis labels to t, z, y and x, and save it again."
            )
    else:
        raise ThresholdError("The layer has more axes than time, channel and depth. Take a slice.")

    lengths = dict(zip(axes, pixels(layer).shape, strict=True))
    if lengths.get("C", 1) == 1:
        return axes, doubts
    if lengths.get("T", 1) > 1:
        raise ThresholdError(
            "A file of labels has no channels, and this layer has both channels and time points. "
            "Split it by channel, and save each part."
        )
    doubts.append("A file of labels has no channels, so they were saved as time points.")
    return axes.translate(str.maketrans("CT", "TC")), doubts


def _in_micrometres(labels: Image, layer: Labels) -> Image:
    factor = micrometres_in(layer.units[labels.axes.index("X")])
    if is_unscaled(layer):
        factor = micrometres(1, labels.unit)
    if factor is None or labels.scale is None:
        return replace(labels, scale=None, unit=None)
    return replace(labels, scale=tuple(size * factor for size in labels.scale), unit=MICROMETRE)


def _as_stored(labels: Image) -> Image:
    """Return the labels with the axes that reading their file gives."""
    data = as_array(labels.data, "layer")
    lengths = dict(zip(labels.axes, data.shape, strict=True))
    axes = "".join(axis for axis in _STORED_ORDER if axis in "YX" or lengths.get(axis, 1) > 1)
    calibration = completed(stated_sizes(labels), axes)
    return Image(
        arranged(data, labels.axes, axes),
        axes,
        calibration.scale,
        labels.unit,
        notes=calibration.notes,
        time_step=labels.time_step,
        details=FileDetails(labels=True),
    )


def _losses(layer: Labels, axes: str, stored: Image) -> list[str]:
    """Return each way in which the file, opened again, will not lie where the layer does."""
    kept = [axes.index(axis) for axis in stored.axes]
    matrix = to_world(layer)
    linear = matrix[np.ix_(kept, kept)]
    sides = np.linalg.norm(linear, axis=0)

    losses = []
    if not np.allclose(linear / sides, np.eye(len(kept)), atol=_NEGLIGIBLE):
        losses.append("The file cannot keep the layer's rotation, flip or shear.")
    if not np.allclose(matrix[kept, -1] / sides, 0, atol=_NEGLIGIBLE):
        losses.append("The file cannot keep the layer's offset.")
    if not without(axes, "C").endswith(stored.axes):
        losses.append(f"The layer's axes are {axes}, but the file's are {stored.axes}.")

    if is_unscaled(layer):
        return losses

    sizes = dict(zip(without(stored.axes, "T"), stored.scale or (), strict=False))
    rescaled = []
    for axis, index, side in zip(stored.axes, kept, sides, strict=True):
        size = side * (micrometres_in(layer.units[index]) or 1)
        if not math.isclose(size, sizes.get(axis, 1), rel_tol=_NEGLIGIBLE):
            rescaled.append(axis)
    if "T" in rescaled:
        losses.append("It will open with a scale of 1 along time, which is not the layer's.")
        rescaled.remove("T")
    if rescaled:
        losses.append(
            f"The layer's scale along {', '.join(rescaled)} has no unit of length, "
            "so the file cannot keep it."
        )
    return losses


def _with_extension(path: str, labels: Image) -> str:
    if path.lower().endswith(_EXTENSIONS):
        return path
    completed_path = f"{path}.ome.tif"
    if is_lazy(labels.data):
        completed_path = f"{path}.ome.zarr"
    if Path(completed_path).exists():  # the Save dialog has not asked about this name
        raise ThresholdError(f"{completed_path} exists. To replace it, give that very name.")
    return completed_path


def _write(path: Path, labels: Image) -> None:
    is_zarr = path.suffix.lower() == ".zarr"
    if path.is_dir() and not (is_zarr and _holds_only_labels(path)):
        raise ThresholdError(f"{path} is a folder that holds other data. Choose another name.")

    data = labels.data
    if is_zarr and not is_lazy(data):
        import dask.array as da

        data = da.from_array(data, name=False)
    elif not is_zarr and is_lazy(data):
        if data.nbytes > _MOST_BYTES_TO_LOAD:
            raise ThresholdError("The layer is too large for a TIFF. End its name in .ome.zarr.")
        data = compute(data)

    # `write_labels` chooses the extension, so let it write aside.
    with atomic(path) as draft, TemporaryDirectory(".partial", ".", path.parent) as aside:
        try:
            written = write_labels(Path(aside) / "labels", replace(labels, data=data))
        except ThresholdError as error:
            cause = str(error).rpartition(": ")[-1]
            raise ThresholdError(f"Cannot write {path}: {cause}") from None
        written.rename(draft)


def _holds_only_labels(folder: Path) -> bool:
    if not any(folder.iterdir()):
        return True
    try:
        with open_file(folder) as file:
            return len(file.scene_names) == 1 and file.read(0).details.labels
    except ThresholdError:
        return False
