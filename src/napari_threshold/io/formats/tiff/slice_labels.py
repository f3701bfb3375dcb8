"""Tell the names of channels from the other labels that ImageJ gives to planes.

A name, such as DAPI, is the same in every file of an experiment. A label that tells where a plane
came from differs from file to file, and would give each its own recipe and columns.
"""

import os
import re
from collections.abc import Sequence

_ORIGIN = re.compile(
    r"""
    \b[czt]:\d                  # Bio-Formats: c:1/2 z:3/7
    | \s\#\d+$                  # its series number
    | \\                        # a path on Windows
    | \.(tiff?|png|jpe?g|bmp|gif|czi|lsm|zvi|lif|nd2?|oi[bfr]|vsi|stk|dv|ims|ics|dcm|svs|ome)\b
    """,
    re.VERBOSE | re.IGNORECASE,
)
# "Alexa Fluor 647 goat anti-rabbit IgG (H+L)" is shorter.
_MAX_NAME_LENGTH = 48
# The part of a shared start that numbers the image, as in well03_DAPI and well03_GFP.
_NUMBERED_TITLE = re.compile(r"\d.*[-_]")
# Split Channels puts this before the title of the image.
_SPLIT_PREFIX = re.compile(r"^C\d+-")


def are_names(labels: Sequence[str]) -> bool:
    """Tell whether the labels, one for each channel, name those channels."""
    if any(len(label) > _MAX_NAME_LENGTH or _ORIGIN.search(label) for label in labels):
        return False
    if len(labels) < 2:
        return True
    if len({_SPLIT_PREFIX.sub("", label) for label in labels}) == 1:
        return False
    shared_start = os.path.commonprefix(list(labels))  # noqa: RUF071 (these are no paths)
    return not _NUMBERED_TITLE.search(shared_start)
