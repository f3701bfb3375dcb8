"""Read the pixels of one scene of a TIFF."""

import math

import numpy as np
from tifffile import EXTRASAMPLE, PHOTOMETRIC, TiffFile, TiffPage

from ....core.arrays import AnyArray
from ...scene import fits_in_memory
from .checks import check_planes
from .planes import Planes
from .tags import is_rgb


def read_pixels(tif: TiffFile, planes: Planes) -> AnyArray:
    """Return the pixels over `planes.axes`, with higher values for brighter ones."""
    check_planes(planes)
    pixels = _stored_values(tif, planes).reshape(planes.shape)

    page = planes.series.keyframe
    if _is_negative(tif, page):
        pixels = _invert(pixels, page.bitspersample)
    if "S" in planes.axes and _has_alpha(page) and not is_rgb(page):
        without_alpha = [slice(None)] * pixels.ndim
        without_alpha[planes.axes.index("S")] = slice(-1)
        pixels = pixels[tuple(without_alpha)]
    return pixels


def _stored_values(tif: TiffFile, planes: Planes) -> AnyArray:
    if not fits_in_memory(math.prod(planes.shape) * planes.series.dtype.itemsize):
        from .lazy import lazy_planes  # dask is slow to import

        return lazy_planes(planes)
    if planes.is_whole_series:
        return tif.asarray(series=planes.series)
    return tif.asarray(series=planes.series, key=planes.indices)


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
