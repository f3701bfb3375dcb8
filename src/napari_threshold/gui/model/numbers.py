"""Numbers as they are typed into a field, and as it shows them."""

import re
from typing import TypeAlias

from ...core.arrays import Number

Word: TypeAlias = Number | str  # what is no number is left for the recipe to refuse by name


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
