"""PNG and JPEG. Their resolution is meant for printing, so they are never calibrated."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from functools import partial
from pathlib import Path
from typing import BinaryIO

import imagecodecs
import numpy as np
from PIL.JpegImagePlugin import JpegImageFile

from ...core.arrays import Array
from ..metadata import Metadata
from ..scene import Scene, StoredImage

_PNG_SIGNATURE = b"\x89PNG"
# The header chunk always comes first, so its fields have fixed places in the file.
_COLOUR_TYPE_OFFSET = 25


class _ColourType(IntEnum):
    """What the samples of a PNG are."""

    GREY = 0
    RGB = 2
    PALETTE = 3
    GREY_ALPHA = 4
    RGBA = 6


# Transparency stays only in true RGBA.
_SAMPLES_TO_KEEP = {
    _ColourType.GREY: 1,
    _ColourType.RGB: 3,
    _ColourType.PALETTE: 3,
    _ColourType.GREY_ALPHA: 1,
    _ColourType.RGBA: 4,
}


@contextmanager
def open_scenes(path: Path) -> Iterator[list[Scene]]:
    """Yield the one scene of a picture."""
    yield [Scene(name="", load=partial(_load, path))]


def _load(path: Path) -> StoredImage:
    with path.open("rb") as file:
        # The content decides, since pictures often carry each other's extension.
        signature = file.read(len(_PNG_SIGNATURE))
        file.seek(0)
        decode = _decode_jpeg
        if signature == _PNG_SIGNATURE:
            decode = _decode_png
        pixels = decode(file)
    return StoredImage(pixels=np.atleast_3d(pixels), metadata=Metadata(axes=tuple("YXS")))


def _decode_png(file: BinaryIO) -> Array:
    encoded = file.read()
    # Pillow would cut 16-bit colour down to 8 bits.
    pixels = np.atleast_3d(imagecodecs.png_decode(encoded))
    colour_type = _ColourType(encoded[_COLOUR_TYPE_OFFSET])
    pixels = pixels[..., : _SAMPLES_TO_KEEP[colour_type]]
    if colour_type is _ColourType.PALETTE:
        red = pixels[..., :1]
        is_grey = (pixels == red).all()
        if is_grey:
            return red
    return pixels


def _decode_jpeg(file: BinaryIO) -> Array:
    # imagecodecs would fill the end of a truncated file with grey.
    picture = JpegImageFile(file)
    if picture.mode in ("L", "RGB"):
        return np.array(picture)
    return np.array(picture.convert("RGB"))
