"""Plain TIFF, ImageJ hyperstacks, OME-TIFF and Micro-Manager stacks."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC

from ...image.image import Image
from . import scene
from .scene import UNNAMED, Scene, arrange
from .tiff_checks import check_directories, check_planes
from .tiff_metadata import Description, describe

_POSITION = "R"
_PREVIEWS = {"thumbnail", "thumbnail image", "label image", "macro image"}
_AXES = {"I": UNNAMED, "Q": UNNAMED} | {axis: axis for axis in "TCZYXS"}


@contextmanager
def open_scenes(path: Path) -> Iterator[list[Scene]]:
    """Yield a scene for each series or position that has planes in this file."""
    with tifffile.TiffFile(path) as tif:
        check_directories(tif)
        if not _written_page_by_page(tif):
            yield _scenes(tif)
            return
    with tifffile.TiffFile(path, is_shaped=False) as tif:
        yield _scenes(tif)


def _written_page_by_page(tif: Any) -> bool:
    """Tell a stack that was appended plane by plane, where each passes for a series."""
    if len(tif.series) < 2 or len({(series.shape, series.dtype) for series in tif.series}) > 1:
        return False
    return all(s.kind == "shaped" and not s.name and s.axes in ("YX", "YXS") for s in tif.series)


def _scenes(tif: Any) -> list[Scene]:
    # The files of a set each describe the whole set, so a batch would meet every scene many times.
    parts = [
        (series, planes)
        for series in tif.series
        for planes in _positions(series)
        if _is_in(tif, series, planes)
    ]
    scenes: list[Scene] = []
    previews: list[Scene] = []
    for (series, planes), about in zip(parts, describe(tif, [s for s, _ in parts]), strict=True):
        is_preview = series.keyframe.is_reduced or about.name.lower() in _PREVIEWS
        found = Scene(about.name, partial(_load, tif, series, planes, about))
        (previews if is_preview else scenes).append(found)
    return scenes or previews


def _positions(series: Any) -> list[list[int]]:
    """List the indices of the planes of each stage position."""
    planes = np.arange(series.size // max(series.keyframe.size, 1))
    if _POSITION not in series.axes:
        return [planes.tolist()]
    grid = planes.reshape(series.shape[: -series.keyframe.ndim])
    return [p.ravel().tolist() for p in np.moveaxis(grid, series.axes.index(_POSITION), 0)]


def _is_in(tif: Any, series: Any, planes: list[int]) -> bool:
    if not series.is_multifile:
        return series.keyframe.parent is tif
    return any(series[i] is not None and series[i].parent is tif for i in planes)


def _load(tif: Any, series: Any, planes: list[int], about: Description) -> Image:
    check_planes(series, planes)
    page = series.keyframe
    axes = series.axes.replace(_POSITION, "")
    shape = [n for axis, n in zip(series.axes, series.shape, strict=True) if axis != _POSITION]
    if math.prod(shape) * series.dtype.itemsize > scene.LAZY_BYTES:
        from .tiff_lazy import lazy_planes  # dask is slow to import

        data = lazy_planes(series, planes)
    else:
        data = tif.asarray(series=series, key=planes if _POSITION in series.axes else None)
    data = data.reshape(shape)

    if _is_negative(tif, page):
        data = ~data if data.dtype == bool else (2**page.bitspersample - 1) - data
    rgb = page.photometric == PHOTOMETRIC.RGB or (
        page.photometric == PHOTOMETRIC.YCBCR
        and page.compression in (COMPRESSION.JPEG, COMPRESSION.OJPEG)
    )
    has_alpha = page.extrasamples in ((EXTRASAMPLE.ASSOCALPHA,), (EXTRASAMPLE.UNASSALPHA,))
    if has_alpha and not rgb and "S" in axes:
        data = data[(slice(None),) * axes.index("S") + (slice(-1),)]
    names = [_AXES.get(axis) or tifffile.TIFF.AXES_NAMES.get(axis, axis) for axis in axes]
    return arrange(data, names, about.sizes, about.channels, rgb=rgb)


def _is_negative(tif: Any, page: Any) -> bool:
    """Tell whether the stored values fall as the brightness rises."""
    # ImageJ marks an inverted lookup table as min-is-white, and tifffile every bool array.
    # In both, the stored values are the ones that the author means.
    if page.photometric != PHOTOMETRIC.MINISWHITE or tif.is_imagej:
        return False
    return not tif.is_shaped if page.dtype == bool else bool(page.dtype.kind == "u")
