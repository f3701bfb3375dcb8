"""Lengths, however a file spells their unit."""

import math

MICROMETRE = "µm"
PIXELS = "px"

# ImageJ writes letters beyond ASCII as escapes. Case folding unites the micro sign and mu.
_MICROMETRES_IN = {
    name: factor
    for factor, names in {
        1e-6: "pm picometer",
        1e-4: r"å \u00c5 angstrom",
        1e-3: "nm nanometer",
        1.0: r"µm \u00b5m \u03bcm um micron micrometer",
        1e3: "mm millimeter",
        1e4: "cm centimeter",
        1e6: "m meter",
    }.items()
    for name in names.casefold().split()
}


def micrometres(length: float | str | None, unit: str | None) -> float | None:
    """Convert a length to µm. Return None unless it is positive and its unit is metric."""
    name = (unit or "").strip().casefold().replace("metre", "meter").removesuffix("s")
    try:
        size = float(length or 0) * _MICROMETRES_IN[name]
    except (KeyError, ValueError):
        return None
    return size if 0 < size < math.inf else None


def spelled(unit: str | None) -> str:
    """Return the usual symbol of `unit`, or the unit as it is if it is not metric."""
    name = str(unit or PIXELS).strip()
    if name.casefold() in ("px", "pixel", "pixels"):
        return PIXELS
    symbols = {1e-3: "nm", 1.0: MICROMETRE, 1e3: "mm", 1e4: "cm", 1e6: "m"}
    return symbols.get(micrometres(1, name) or 0, name)
