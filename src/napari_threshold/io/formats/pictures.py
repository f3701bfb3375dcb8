"""PNG, JPEG and BMP. Their resolution is meant for printing, so they are never calibrated."""

import math
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from enum import IntEnum
from functools import partial
from io import BytesIO
from pathlib import Path

import imagecodecs
import numpy as np
from PIL.BmpImagePlugin import BmpImageFile
from PIL.ImageFile import ImageFile
from PIL.JpegImagePlugin import JpegImageFile
from PIL.PngImagePlugin import PngImageFile

from ...core.arrays import Array
from ...image.calibration import ignored_pixel_size
from ..errors import UnreadableError
from ..metadata import Metadata
from ..palettes import through_palette
from ..printing import MICROMETRES_PER_INCH, is_for_print
from ..scene import Scene, StoredImage
from ..transparency import without_transparent

_PNG_SIGNATURE = b"\x89PNG"
_BMP_SIGNATURE = b"BM"
# The header always comes first, so its fields have fixed places in the file.
_PNG_SIZE_OFFSET = 16
_PNG_COLOUR_TYPE_OFFSET = 25
_BMP_BIT_COUNT_OFFSET = 28
_BMP_BITS_OF_MODE = {"1": 1, "L": 8}
# Deflate packs at most 1,032 bytes into one, and each may hold eight pixels.
_MAX_PIXELS_PER_BYTE = 10_000
_OPAQUE = 255


class _ColourType(IntEnum):
    """What the samples of a PNG are."""

    GREY = 0
    RGB = 2
    PALETTE = 3
    GREY_ALPHA = 4
    RGBA = 6


# Alpha stays a sample only in true RGBA.
_SAMPLES_TO_KEEP = {
    _ColourType.GREY: 1,
    _ColourType.RGB: 3,
    _ColourType.GREY_ALPHA: 1,
    _ColourType.RGBA: 4,
}
_SAMPLE_COUNTS_WITH_ALPHA = (2, 4)


@contextmanager
def open_scenes(path: Path) -> Iterator[list[Scene]]:
    """Yield the one scene of a picture."""
    yield [Scene(name="", load=partial(_load, path))]


def _load(path: Path) -> StoredImage:
    encoded = path.read_bytes()
    # The content decides, since pictures often carry each other's extension.
    if encoded.startswith(_PNG_SIGNATURE):
        return _noting_resolution(_decode_png(encoded), PngImageFile, encoded)
    if encoded.startswith(_BMP_SIGNATURE):
        return _noting_resolution(_decode_bmp(encoded), BmpImageFile, encoded)
    return _noting_resolution(_decode_jpeg(encoded), JpegImageFile, encoded)


def _noting_resolution(stored: StoredImage, kind: type[ImageFile], encoded: bytes) -> StoredImage:
    """Say so if a picture states a resolution that may be a microscope's."""
    try:
        dpi = float(kind(BytesIO(encoded)).info["dpi"][0])
    # It states none, or Pillow rejects a header that the pixels did not need.
    except (KeyError, OSError, SyntaxError, ValueError):
        return stored
    if not math.isfinite(dpi) or is_for_print(dpi, stated_per_inch=True):
        return stored
    note = ignored_pixel_size(f"{dpi:,.0f} pixels per inch ({MICROMETRES_PER_INCH / dpi:.4g} µm)")
    return replace(stored, metadata=stored.metadata.with_notes(note))


def _decode_png(encoded: bytes) -> StoredImage:
    _check_size(struct.unpack_from(">II", encoded, _PNG_SIZE_OFFSET), encoded)
    colour_type = _ColourType(encoded[_PNG_COLOUR_TYPE_OFFSET])
    if colour_type is _ColourType.PALETTE:
        return _from_palette(PngImageFile(BytesIO(encoded)))
    # Pillow would cut 16-bit colour down to 8 bits. This decoder turns a colour key into alpha.
    return _from_samples(imagecodecs.png_decode(encoded), _SAMPLES_TO_KEEP[colour_type])


def _decode_bmp(encoded: bytes) -> StoredImage:
    picture = BmpImageFile(BytesIO(encoded))
    _check_size(picture.size, encoded)
    if picture.mode == "P":
        return _from_palette(picture)
    if picture.mode not in _BMP_BITS_OF_MODE:
        return _from_samples(np.array(picture), len(picture.getbands()))

    # Pillow takes the bit count from a grey palette, and garbles a file that has another.
    (bit_count,) = struct.unpack_from("<H", encoded, _BMP_BIT_COUNT_OFFSET)
    if bit_count != _BMP_BITS_OF_MODE[picture.mode]:
        return _from_samples(imagecodecs.bmp_decode(encoded), 1)
    return _from_samples(np.array(picture.convert("L")), 1)


def _decode_jpeg(encoded: bytes) -> StoredImage:
    # imagecodecs would fill the end of a truncated file with grey.
    picture = JpegImageFile(BytesIO(encoded))
    _check_size(picture.size, encoded)
    if picture.mode in ("L", "RGB"):
        return _from_samples(np.array(picture), len(picture.getbands()))
    return _from_samples(np.array(picture.convert("RGB")), 3)


def _check_size(size: tuple[int, ...], encoded: bytes) -> None:
    width, height = size
    if width * height > _MAX_PIXELS_PER_BYTE * len(encoded):
        raise UnreadableError(
            f"it is truncated or damaged: {len(encoded):,} bytes cannot hold "
            f"{width:,} × {height:,} pixels. Copy or export it again."
        )


def _from_samples(decoded: Array, kept_count: int) -> StoredImage:
    samples = np.atleast_3d(decoded)
    stored = StoredImage(pixels=samples[..., :kept_count], metadata=Metadata(axes=tuple("YXS")))
    if samples.shape[-1] in _SAMPLE_COUNTS_WITH_ALPHA:
        return without_transparent(stored, samples[..., -1:])
    return stored


def _from_palette(picture: ImageFile) -> StoredImage:
    places = np.array(picture)
    palette = np.array(picture.getpalette("RGB") or [], np.uint8).reshape(-1, 3)
    stored = StoredImage(pixels=places, metadata=Metadata(axes=tuple("YX")))
    stored = through_palette(stored, palette)

    # Pillow gives the one transparent entry, or else the alpha of each.
    transparency = picture.info.get("transparency")
    if transparency is None:
        return stored
    alphas = np.full(256, _OPAQUE, np.uint8)
    if isinstance(transparency, int):
        alphas[transparency] = 0
    else:
        alphas[: len(transparency)] = list(transparency)
    alpha = alphas[places]
    if "S" in stored.metadata.axes:
        alpha = alpha[..., np.newaxis]
    return without_transparent(stored, alpha)
