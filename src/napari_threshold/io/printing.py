"""Tell a resolution that is meant for printing from that of a microscope."""

import math

MICROMETRES_PER_INCH = 25400.0
# Cameras and editors state all sorts of resolutions per inch up to this one, a pixel of 21 µm.
_MAX_ARBITRARY_DPI = 1200
# Editors round these to whole dots per centimetre: 72 becomes 28, which is off by 1.2 %.
_ROUNDED_PRINT_DPI = (72, 96, 150, 200, 300, 600)
_ROUNDED_TOLERANCE = 0.015
# These come close to the pixels of weak objectives, so they must be met closely.
_EXACT_PRINT_DPI = (120, 144, 180, 240, 350, 360, 400, 720, 1200, 1440, 2400, 4800)
_EXACT_TOLERANCE = 0.001


def is_for_print(dpi: float, *, stated_per_inch: bool) -> bool:
    """Tell whether this many dots per inch say nothing about the specimen."""
    if stated_per_inch and dpi <= _MAX_ARBITRARY_DPI:
        return True
    if any(math.isclose(dpi, usual, rel_tol=_ROUNDED_TOLERANCE) for usual in _ROUNDED_PRINT_DPI):
        return True
    return any(math.isclose(dpi, usual, rel_tol=_EXACT_TOLERANCE) for usual in _EXACT_PRINT_DPI)
