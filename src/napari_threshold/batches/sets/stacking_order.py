"""The order of the names of planes and time points: by their amount, if they state one."""

import re
from collections.abc import Iterable
from typing import NamedTuple

_DIGITS = 20  # numbers are padded to this length, which holds any 64-bit one
_AMOUNT = re.compile(r"[a-z]*([+-]?\d+(?:[.,]\d+)?) ?([a-zµμ]*)")
_SECONDS = {
    "ms": 0.001,
    **dict.fromkeys(["s", "sec"], 1),
    **dict.fromkeys(["m", "min", "mins"], 60),
    **dict.fromkeys(["h", "hr", "hrs"], 3600),
    **dict.fromkeys(["d", "day", "days"], 86_400),
}


class _Amount(NamedTuple):
    number: float
    unit: str


def natural_key(text: str) -> list[str]:
    """Return a key that sorts "well 2" before "well 10", in any letter case."""
    pieces = []
    for piece in re.split(r"(\d+)", text.casefold()):
        if piece.isdigit():
            pieces.append(piece.zfill(_DIGITS))
        else:
            pieces.append(piece)
    return pieces


def in_order(names: Iterable[str]) -> list[str]:
    """Sort names such as -5, 0.25 and 0.5, or 30min and 1h. Others go in natural order."""
    ordered = sorted(names, key=natural_key)
    amounts = {name: amount for name in ordered if (amount := _amount_of(name)) is not None}
    if len(amounts) < len(ordered) or all("-" in name for name in ordered):
        return ordered  # a dash that all have is no minus
    if len({re.split(r"[\d+-]", name.casefold())[0] for name in ordered}) > 1:
        return ordered  # such as a1, a2, b1
    units = {amount.unit for amount in amounts.values() if amount.number != 0}
    if len(units) > 1 and not units <= _SECONDS.keys():
        return ordered
    return sorted(
        ordered, key=lambda name: amounts[name].number * _SECONDS.get(amounts[name].unit, 1)
    )


def _amount_of(name: str) -> _Amount | None:
    match = _AMOUNT.fullmatch(name.casefold())
    if match is None:
        return None
    return _Amount(float(match[1].replace(",", ".")), match[2])
