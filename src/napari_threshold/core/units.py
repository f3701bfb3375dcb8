"""Lengths and times, however a file spells their unit."""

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

_SECONDS = {
    1e-12: ("ps", "picosecond"),
    1e-9: ("ns", "nsec", "nanosecond"),
    1e-6: ("µs", r"\u00b5s", "us", "µsec", r"\u00b5sec", "usec", "microsecond"),
    1e-3: ("ms", "msec", "millisecond"),
    1.0: ("s", "sec", "second"),
    60.0: ("m", "min", "minute"),
    3600.0: ("h", "hr", "hour"),
    86400.0: ("d", "day"),
}
_SECONDS_BY_SPELLING = {
    spelling.casefold(): factor for factor, spellings in _SECONDS.items() for spelling in spellings
}


def _metric_unit(name: str | None) -> _Unit | None:
    if not name:
        return None
    spelling = name.strip().casefold().replace("metre", "meter")
    singular = spelling.removesuffix("s")
    return _BY_SPELLING.get(singular)


def micrometres(length: float | str | None, unit: str | None) -> float | None:
    """Convert a length to µm. Return None unless it is positive and its unit is metric."""
    metric = _metric_unit(unit)
    if metric is None:
        return None
    return _positive_product(length, metric.micrometres)


def seconds(duration: float | str | None, unit: str | None) -> float | None:
    """Convert a duration to seconds. Return None unless it is positive and its unit is known."""
    spelling = (unit or "").strip().casefold().removesuffix(".")
    if spelling not in _SECONDS_BY_SPELLING:
        spelling = spelling.removesuffix("s")
    if spelling not in _SECONDS_BY_SPELLING:
        return None
    return _positive_product(duration, _SECONDS_BY_SPELLING[spelling])


def _positive_product(number: float | str | None, factor: float) -> float | None:
    if not number:
        return None
    try:
        product = float(number) * factor
    except (ValueError, OverflowError):
        return None
    if 0 < product < math.inf:
        return product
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
