"""Write an image with its channels and calibration, so that no pixel changes."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..core.arrays import Array
from ..core.atomic import atomic
from ..core.blocks import compute
from ..core.progress import with_progress
from ..core.units import MICROMETRE, micrometres
from ..image.calibration import ASSUMED_Z_STEP
from ..image.canonical import CanonicalImage

_NOT_IN_OME = ("int64", "uint64", "float16")
_MAX_CLASSIC_BYTES = 2**31  # with room for pixels that grow when they are compressed


def extension_for(image: CanonicalImage) -> str:
    """Return that of OME-TIFF, or of plain TIFF for a pixel type that OME does not have."""
    if image.data.dtype.name in _NOT_IN_OME:
        return ".tif"
    return ".ome.tif"


def write_image(path: Path, image: CanonicalImage) -> None:
    """Write an image atomically, with one plane in memory at a time. Bool becomes uint8."""
    import tifffile  # which is slow to import

    dtype = image.data.dtype.newbyteorder("=")
    if dtype == np.dtype(bool):
        dtype = np.dtype(np.uint8)
    pixels = image.data
    axes = "TCZYX"
    photometric = "minisblack"
    if image.rgb:
        pixels = pixels.transpose((0, 2, 3, 4, 1))
        axes = "TZYXS"
        photometric = "rgb"

    def planes() -> Iterator[Array]:
        for index in with_progress(list(np.ndindex(pixels.shape[: axes.index("Y")]))):
            yield np.ascontiguousarray(compute(pixels[index]), dtype)

    with atomic(path) as draft:
        tifffile.imwrite(
            draft,
            planes(),
            shape=pixels.shape,
            dtype=dtype,
            bigtiff=pixels.size * dtype.itemsize > _MAX_CLASSIC_BYTES,
            ome=dtype.name not in _NOT_IN_OME,
            photometric=photometric,
            compression="zlib",
            compressionargs={"level": 1},
            metadata={"axes": axes, **_stated(image)},
        )


def _stated(image: CanonicalImage) -> dict[str, object]:
    stated: dict[str, object] = {}
    for axis, step in zip("ZYX", image.scale, strict=True):
        size = micrometres(step, image.unit)
        is_guess = axis == "Z" and ("Z" not in image.axes or ASSUMED_Z_STEP in image.notes)
        if size is not None and not is_guess:
            stated[f"PhysicalSize{axis}"] = size
            stated[f"PhysicalSize{axis}Unit"] = MICROMETRE
    if image.time_step:
        stated["TimeIncrement"] = image.time_step
    if image.channel_names and not image.rgb:
        stated["Channel"] = {"Name": [_printable(name) for name in image.channel_names]}
    return stated


def _printable(name: str) -> str:
    """Leave out what XML cannot hold."""
    return "".join(character for character in name if character.isprintable())
