"""Read the pixels of one scene of a TIFF."""

import math
from dataclasses import replace

import numpy as np
from tifffile import EXTRASAMPLE, PHOTOMETRIC, TiffFile, TiffPage

from ....core.arrays import AnyArray, Array, is_lazy
from ...metadata import Metadata, ignored_metadata
from ...palettes import is_grey, is_ramp, ramp_colour, through_palette
from ...scene import StoredImage, fits_in_memory
from ...transparency import without_transparent
from .checks import check_planes
from .imagej import with_calibrated_values
from .planes import Planes
from .tags import is_rgb

_IGNORED_PALETTE = ignored_metadata(
    "The file's colour table is no ramp. The stored values were used, as Fiji uses them.",
    "If it is a colour picture and not labels or intensities, save it as RGB.",
)
_IGNORED_ALPHA = ignored_metadata(
    "The image is read in chunks, so its transparency was ignored.",
    "If parts of it are transparent, leave them out with a region or by ignoring zeros.",
)


def read_pixels(tif: TiffFile, planes: Planes, metadata: Metadata) -> StoredImage:
    """Return the values that the planes stand for, with higher ones for brighter pixels."""
    check_planes(planes)
    pixels = _stored_values(tif, planes).reshape(planes.shape)

    page = planes.series.keyframe
    alpha = None
    if "S" in planes.axes and _has_alpha(page):
        before_samples = (slice(None),) * planes.axes.index("S")
        alpha = pixels[(*before_samples, slice(-1, None))]
        if not is_rgb(page):
            pixels = pixels[(*before_samples, slice(-1))]
    if _is_negative(tif, page):
        pixels = _invert(pixels, page.bitspersample)

    stored = StoredImage(pixels=pixels, metadata=metadata)
    if "S" not in planes.axes:
        stored = _with_palette(tif, page, stored)
    if tif.imagej_metadata:
        stored = with_calibrated_values(stored, tif.imagej_metadata)
    if alpha is not None:
        stored = _with_alpha(stored, alpha)
    return stored


def _with_palette(tif: TiffFile, page: TiffPage, stored: StoredImage) -> StoredImage:
    palette = _palette(page)
    if palette is None:
        return stored
    metadata = stored.metadata
    if page.photometric != PHOTOMETRIC.PALETTE or is_ramp(palette) or tif.is_lsm:
        if not any(metadata.details.channel_colours):
            metadata = metadata.with_colours([ramp_colour(palette)])
        return replace(stored, metadata=metadata)
    # These programs show labels and intensities through tables of any colours, such as glasbey.
    if (tif.is_imagej or tif.is_ome or tif.is_stk) and not is_grey(palette):
        return replace(stored, metadata=metadata.with_notes(_IGNORED_PALETTE))
    return through_palette(stored, palette)


def _palette(page: TiffPage) -> Array | None:
    colormap = page.colormap
    if not isinstance(colormap, np.ndarray) or colormap.ndim != 2 or colormap.dtype.kind != "u":
        return None
    # The tag has 16 bits. Writers put 8 bits into its low byte, its high byte, or both.
    palette = colormap.T
    high_bytes, low_bytes = np.divmod(palette.astype(int), 256)
    if not high_bytes.any():
        return low_bytes.astype(np.uint8)
    if not low_bytes.any() or (low_bytes == high_bytes).all():
        return high_bytes.astype(np.uint8)
    return palette


def _with_alpha(stored: StoredImage, alpha: AnyArray) -> StoredImage:
    if is_lazy(alpha):
        return replace(stored, metadata=stored.metadata.with_notes(_IGNORED_ALPHA))
    # tifffile marks any fourth channel as alpha. A true one is mostly at one top value.
    is_true_alpha = np.count_nonzero(alpha == alpha.max()) > np.count_nonzero(alpha) / 2
    if stored.metadata.samples_are_colours and not is_true_alpha:
        return stored
    return without_transparent(stored, alpha)


def _stored_values(tif: TiffFile, planes: Planes) -> AnyArray:
    if not fits_in_memory(math.prod(planes.shape) * planes.series.dtype.itemsize):
        from .lazy import lazy_planes  # dask is slow to import

        return lazy_planes(planes)
    if planes.is_whole_series:
        return tif.asarray(series=planes.series)
    return tif.asarray(series=planes.series, key=list(planes.indices))


def _is_negative(tif: TiffFile, page: TiffPage) -> bool:
    """Tell whether the stored values fall as the brightness rises."""
    if page.photometric != PHOTOMETRIC.MINISWHITE:
        return False
    # ImageJ marks an inverted lookup table as min-is-white, and tifffile every bool array.
    # In both, the stored values are the ones that the author means.
    if tif.is_imagej:
        return False
    if page.dtype == bool:
        written_by_tifffile = tif.is_shaped
        return not written_by_tifffile
    return page.dtype is not None and page.dtype.kind == "u"


def _invert(pixels: AnyArray, bit_depth: int) -> AnyArray:
    if pixels.dtype == bool:
        return ~pixels
    highest = pixels.dtype.type(2**bit_depth - 1)
    inverted: AnyArray = np.subtract(highest, pixels)
    return inverted


def _has_alpha(page: TiffPage) -> bool:
    if len(page.extrasamples) != 1:
        return False
    return page.extrasamples[0] in (EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA)
