"""Find the gaps in a TIFF, which tifffile would skip or fill with zeros."""

import math
import struct

from tifffile import TiffFile, TiffFrame, TiffPage

from ...errors import UnreadableError
from .planes import Planes

# Tags up to this one lay out and describe the pixels. Later ones are often broken, and harmless.
_LAST_VITAL_TAG = 339


def check_directories(tif: TiffFile) -> None:
    """Refuse a file that has lost pages, or the tags that explain them."""
    if not tif.pages:
        raise _damaged("it has no pages")

    last_page = tif.pages.get(len(tif.pages) - 1)
    for page in (tif.pages.first, last_page):
        if _has_lost_tags(tif, page):
            raise _damaged("some of its metadata are missing")

    # ScanImage's pages are computed from their spacing, so the last one need not end the chain.
    if _next_page_offset(tif, last_page) != 0 and not tif.is_scanimage:
        raise _damaged("some of its pages are missing")


def check_stack(tif: TiffFile) -> None:
    """Refuse an ImageJ stack that has fewer planes than it declares."""
    # tifffile falls back to bare pages when the declared stack does not fit in the file.
    if tif.is_imagej and tif.series[0].kind in ("generic", "uniform"):
        raise _damaged("some of its pages are missing")


def check_planes(planes: Planes) -> None:
    """Refuse a scene unless each of its planes lies whole within its file."""
    series = planes.series
    if series.dataoffset is not None:  # the planes are one run of bytes
        is_whole = series.dataoffset + series.nbytes <= series.keyframe.parent.filehandle.size
    else:
        pages = _all_pages(planes)
        has_pixels = any(page.dataoffsets for page in pages)
        is_whole = has_pixels and all(_lies_within_file(page) for page in pages)
    if not is_whole:
        raise _damaged("some of its pixels are missing")


def _lies_within_file(page: TiffPage | TiffFrame) -> bool:
    keyframe = page.keyframe
    assert keyframe is not None
    if len(page.dataoffsets) != len(page.databytecounts):
        return False
    # A damaged height or width asks for more strips or tiles than there are.
    if not keyframe.is_contiguous and len(page.dataoffsets) < math.prod(keyframe.chunked):
        return False
    file_size = page.parent.filehandle.size
    segments = zip(page.dataoffsets, page.databytecounts, strict=True)
    return all(offset + byte_count <= file_size for offset, byte_count in segments)


def _all_pages(planes: Planes) -> list[TiffPage | TiffFrame]:
    pages = []
    stored_count = len(planes.series)
    for index in planes.indices:
        if index >= stored_count:
            break
        page = planes.series[index]
        if page is not None:
            pages.append(page)

    expected = len(planes.indices)
    if len(pages) < expected:
        raise missing_planes(f"{expected - len(pages)} of its {expected}")
    return pages


def missing_planes(how_many: str) -> UnreadableError:
    """Return the error for an image that lacks planes."""
    return UnreadableError(
        f"{how_many} planes are missing. If it is one of a set of files, keep them together "
        "in one folder; if not, export it again."
    )


def _has_lost_tags(tif: TiffFile, page: TiffPage | TiffFrame) -> bool:
    """Tell whether a page lists a vital tag that tifffile could not read."""
    code_format = f"{tif.byteorder}H"
    readable_tags = page.aspage().tags
    for offset in _tag_offsets(tif, page):
        code = _read_number(tif, offset, code_format)
        if code <= _LAST_VITAL_TAG and code not in readable_tags:
            return True
    return False


def _tag_offsets(tif: TiffFile, page: TiffPage | TiffFrame) -> range:
    # A page's directory holds the number of its tags, the tags, and the offset of the next page.
    tag_count = _read_number(tif, page.offset, tif.tiff.tagnoformat)
    start = page.offset + tif.tiff.tagnosize
    return range(start, start + tag_count * tif.tiff.tagsize, tif.tiff.tagsize)


def _next_page_offset(tif: TiffFile, page: TiffPage | TiffFrame) -> int:
    return _read_number(tif, _tag_offsets(tif, page).stop, tif.tiff.offsetformat)


def _read_number(tif: TiffFile, offset: int, struct_format: str) -> int:
    tif.filehandle.seek(offset)
    encoded = tif.filehandle.read(struct.calcsize(struct_format))
    (number,) = struct.unpack(struct_format, encoded)
    return int(number)


def _damaged(symptom: str) -> UnreadableError:
    return UnreadableError(f"it is truncated or damaged: {symptom}. Copy or export it again.")
