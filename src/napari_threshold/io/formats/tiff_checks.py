"""Find the gaps in a TIFF, which tifffile would skip or fill with zeros."""

import struct
from typing import Any

from .errors import UnreadableError

_CUT_SHORT = "it is truncated or damaged: {}. Copy or export it again."
# Tags up to this one lay out and describe the pixels. Later ones are often broken, and harmless.
_LAST_VITAL_TAG = 339


def check_directories(tif: Any) -> None:
    """Refuse a file that has lost pages, or the tags that explain them."""
    if not tif.pages:
        raise UnreadableError(_CUT_SHORT.format("it has no pages"))
    form = tif.tiff
    for page in (tif.pages.first, tif.pages.get(len(tif.pages) - 1)):
        tags = page.offset + form.tagnosize
        end = tags + _number(tif, page.offset, form.tagnoformat) * form.tagsize
        codes = [_number(tif, at, tif.byteorder + "H") for at in range(tags, end, form.tagsize)]
        if any(code <= _LAST_VITAL_TAG and code not in page.aspage().tags for code in codes):
            raise UnreadableError(_CUT_SHORT.format("some of its metadata are missing"))
    # The last page that could be found must not point to a further one.
    dangling = _number(tif, end, form.offsetformat) and not tif.is_scanimage
    # tifffile falls back to bare pages when the declared stack does not fit in the file.
    if dangling or (tif.is_imagej and tif.series[0].kind in ("generic", "uniform")):
        raise UnreadableError(_CUT_SHORT.format("some of its pages are missing"))


def check_planes(series: Any, planes: list[int]) -> None:
    """Refuse a series unless each of these planes lies whole within its file."""
    if series.dataoffset is not None:
        ends = [(series.keyframe, series.dataoffset + series.nbytes)]
    else:
        pages = [series[i] if i < len(series) else None for i in planes]
        if missing := sum(page is None for page in pages):
            raise UnreadableError(
                f"{missing} of its {len(pages)} planes are missing. If it is one of a set of "
                "files, keep them together under their first names; if not, export it again."
            )
        ends = [
            (page, offset + count)
            for page in pages
            if page is not None
            for offset, count in zip(page.dataoffsets, page.databytecounts, strict=True)
        ]
    if not ends or any(end > page.parent.filehandle.size for page, end in ends):
        raise UnreadableError(_CUT_SHORT.format("some of its pixels are missing"))


def _number(tif: Any, offset: int, form: str) -> int:
    tif.filehandle.seek(offset)
    return int(struct.unpack(form, tif.filehandle.read(struct.calcsize(form)))[0])
