"""Nikon ND2, Zeiss CZI and Leica LIF, through the optional bioio readers."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import is_lazy
from ...core.units import MICROMETRE, micrometres
from ...image.image import Image
from . import scene
from .errors import UnreadableError, unsupported_axis
from .scene import Scene, arrange

_LIF_AXES = {"λ": "emission wavelength", "Λ": "excitation wavelength", "S": "RGB"}


@contextmanager
def open_scenes(path: Path) -> Iterator[list[Scene]]:
    """Yield a scene for each position or series, and for each tile of a LIF mosaic."""
    kind = path.suffix.lower()[1:]
    reader = _need(f"bioio_{kind}").Reader(path)
    undescribed = kind == "czi" and reader.metadata.find(".//Scenes/Scene") is None
    if undescribed and int(reader.metadata.findtext(".//Image/SizeS") or 1) > len(reader.scenes):
        raise UnreadableError("its scenes are not described. Export it as OME-TIFF.")
    if kind == "lif":
        yield list(_lif_scenes(path, reader))
    else:
        yield [Scene(str(name), partial(_load, reader, i)) for i, name in enumerate(reader.scenes)]


def _need(module: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        raise UnreadableError(
            'the reader for its format is missing. Run: pip install "napari-threshold[formats]"'
        ) from error


def _lif_scenes(path: Path, reader: Any) -> Iterator[Scene]:
    # bioio leaves out the axes that it does not know, so ask the library beneath it.
    with _need("liffile").LifFile(path) as file:
        shapes = [image.sizes for image in file.images]
    for index, (name, sizes) in enumerate(zip(reader.scenes, shapes, strict=True)):
        for tile in range(sizes.get("M", 1)):
            label = f"{name} tile {tile}" if "M" in sizes else name
            yield Scene(label, partial(_load_lif, reader, index, tile, sizes))


def _load_lif(reader: Any, index: int, tile: int, sizes: dict[str, int]) -> Image:
    for axis in sizes:
        if axis not in "MTCZYX":
            raise unsupported_axis(_LIF_AXES.get(axis, axis))
    return _load(reader, index, tile if "M" in sizes else None)


def _load(reader: Any, index: int, tile: int | None = None) -> Image:
    reader.set_scene(index)
    axes = reader.dims.order
    # The lazy array of bioio-czi 3.0 gives an RGB image's blue for all three colours.
    data = reader.data if "S" in axes else reader.dask_data
    if tile is not None:
        data, axes = data[(slice(None),) * axes.index("M") + (tile,)], axes.replace("M", "")
    if is_lazy(data) and data.nbytes <= scene.LAZY_BYTES:
        # In this thread: the caller's scheduler may be a cluster, or may be running this call.
        data = np.asarray(data.compute(scheduler="synchronous"))
    if axes.endswith("S") and data.shape[-1] == 3:
        # CZI and ND2 store blue first, and their readers pass that on.
        data = data[..., ::-1]
    steps = dict(zip("ZYX", reader.physical_pixel_sizes, strict=True))
    # Leica gives a stack taken downwards a negative step.
    sizes = {axis: micrometres(abs(step or 0), MICROMETRE) for axis, step in steps.items()}
    placeholder = sizes["Y"] == sizes["X"] == 1
    channels = [str(name) for name in reader.channel_names or ()]
    return arrange(data, axes, None if placeholder else sizes, channels)
