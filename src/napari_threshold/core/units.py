"""Lengths, however a file spells their unit."""

import math
from typing import NamedTuple

MICROMETRE = "µm"
PIXELS = "px"

_PIXEL_SPELLINGS = ("px", "pixel", "pixels")


class _Unit(NamedTuple):
    """A metric unit. One without a `symbol` is shown as the file spells it."""

    micrometres: float
    symbol: str | None
    spellings: tuple[str, ...]


# ImageJ writes letters beyond ASCII as escapes, such as \u00b5.
_UNITS = (
    _Unit(1e-6, None, ("pm", "picometer")),
    _Unit(1e-4, None, ("å", r"\u00c5", "angstrom")),
    _Unit(1e-3, "nm", ("nm", "nanometer")),
    _Unit(1.0, MICROMETRE, ("µm", r"\u00b5m", r"\u03bcm", "um", "micron", "micrometer")),
    _Unit(1e3, "mm", ("mm", "millimeter")),
    _Unit(1e4, "cm", ("cm", "centimeter")),
    _Unit(1e6, "m", ("m", "meter")),
)
# Case folding also unites the micro sign and the Greek mu.
_BY_SPELLING = {spelling.casefold(): unit for unit in _UNITS for spelling in unit.spellings}


def _metric_unit(name: str | None) -> _Unit | None:
    if not name:
        return None
    spelling = name.strip().casefold().replace("metre", "meter")
    singular = spelling.removesuffix("s")
    return _BY_SPELLING.get(singular)


def micrometres(length: float | str | None, unit: str | None) -> float | None:
    """Convert a length to µm. Return None unless it is positive and its unit is metric."""
    metric = _metric_unit(unit)
    if metric is None or not length:
        return None
    try:
        size = float(length) * metric.micrometres
    except ValueError:
        return None
    if 0 < size < math.inf:
        return size
    return None


def spelled(unit: str | None) -> str:
    """Return the usual symbol of `unit`, or the unit as it is if it is not metric."""
    if not unit:
        return PIXELS
    name = str(unit).strip()
    if name.casefold() in _PIXEL_SPELLINGS:
        return PIXELS
    metric = _metric_unit(name)
    if metric is None or metric.symbol is None:
        return name
    return metric.symbol
