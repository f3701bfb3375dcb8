"""The text of a file that a person saved."""

import codecs


def text_of(raw: bytes) -> str:
    """Decode UTF-8, UTF-16 with its mark, or else the Western code page of Windows."""
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:  # Windows editors save µ this way
        return raw.decode("cp1252")
