"""PNG and JPEG. Their resolution is meant for printing, so they are never calibrated."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
from PIL.JpegImagePlugin import JpegImageFile

from ...image.image import Image
from .scene import Scene, arrange

_COLOUR_TYPE_AT = 25
_PALETTE = 3
# How many samples to keep for each PNG colour type: transparency stays only in true RGBA.
_SAMPLES = {0: 1, 2: 3, _PALETTE: 3, 4: 1, 6: 4}


@contextmanager
def open_scenes(path: Path) -> Iterator[list[Scene]]:
    """Yield the one scene of a picture."""
    yield [Scene("", partial(_load, path))]


def _load(path: Path) -> Image:
    with path.open("rb") as file:
        # The content decides, since pictures often carry each other's extension.
        is_png = file.read(4) == b"\x89PNG"
        file.seek(0)
        data = _png(file.read()) if is_png else _jpeg(JpegImageFile(file))
    return arrange(np.atleast_3d(data), "YXS")


def _png(encoded: bytes) -> Any:
    # Pillow would cut 16-bit colour down to 8 bits.
    data = np.atleast_3d(imagecodecs.png_decode(encoded))
    colour_type = encoded[_COLOUR_TYPE_AT]
    data = data[..., : _SAMPLES[colour_type]]
    grey = colour_type == _PALETTE and (data == data[..., :1]).all()
    return data[..., 0] if grey else data


def _jpeg(picture: JpegImageFile) -> Any:
    # imagecodecs would fill the end of a truncated file with grey.
    return np.array(picture if picture.mode in ("L", "RGB") else picture.convert("RGB"))
