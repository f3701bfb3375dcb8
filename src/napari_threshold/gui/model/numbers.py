"""Numbers as they are typed into a field, and as it shows them."""

import re
from typing import TypeAlias

from ...core.arrays import Number
from ...core.notes import ThresholdError

Word: TypeAlias = Number | str  # what is no number is left for the recipe to refuse by name

_SMALLEST_PIXEL = 1e-9  # µm; sizes beyond these two are typing errors
_LARGEST_PIXEL = 1e9


def parse_numbers(text: str, comma_separates: bool = False) -> tuple[Word, ...]:
    """Return the numbers in `text`. Unless `comma_separates`, a comma within one is its point."""
    separator = r",?[\s;]+"
    if comma_separates:
        separator = r"[\s;,]+"
    return tuple(_number(word) for word in re.split(separator, text.strip()) if word)


def parse_value(text: str, comma_separates: bool = False) -> Word | tuple[Word, ...] | None:
    """Return nothing, one number or several, as a recipe takes them."""
    words = parse_numbers(text, comma_separates)
    if not words:
        return None
    if len(words) == 1:
        return words[0]
    return words


def parse_pixel_sizes(text: str) -> tuple[float, ...]:
    """Return the sizes in `text`, or refuse what cannot be the size of a pixel in µm."""
    sizes = []
    for word in parse_numbers(text):
        if isinstance(word, str) or not _SMALLEST_PIXEL < word < _LARGEST_PIXEL:
            raise ThresholdError("Give one positive pixel size, or one for each axis.")
        sizes.append(float(word))
    return tuple(sizes)


def format_value(value: object) -> str:
    """Return nothing, one number or several, as a field shows them."""
    if value is None:
        return ""
    if isinstance(value, tuple):
        return " ".join(format_value(number) for number in value)
    if isinstance(value, float):
        return f"{value:.7g}"
    return str(value)


def _number(word: str) -> Word:
    plain = word.replace(",", ".").replace("−", "-")
    for parse in int, float:
        try:
            return parse(plain)
        except ValueError:
            continue
    return word
