"""Numbers as they are typed into a field, and as it shows them."""

import math
import re
from typing import TypeAlias

from ...core.arrays import Number
from ...core.notes import ThresholdError
from ...core.units import PIXELS
from ...image.canonical import CanonicalImage

Word: TypeAlias = Number | str  # what is no number is left for the recipe to refuse by name

_SMALLEST_PIXEL = 1e-9  # µm; sizes beyond these two are typing errors
_LARGEST_PIXEL = 1e9
_THOUSAND_OR_DECIMAL = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_LEADING_ZERO = re.compile(r",0\d")  # which no number in a list has
_POWERS = {2: "²", 3: "³"}
_STEPS_ACROSS = 1000  # that a shown threshold tells apart, over the histogram's width


def parse_numbers(text: str, comma_separates: bool = False) -> tuple[Word, ...]:
    """Return the numbers in `text`, or ask what is meant by one like ``1,000``.

    A comma within a number is its point, unless `comma_separates` and nothing else does.
    """
    words = [word for word in re.split(r",?[\s;]+", text.strip().replace("−", "-")) if word]
    if comma_separates and len(words) == 1 and not _LEADING_ZERO.search(words[0]):
        words = [word for word in words[0].split(",") if word]
    return tuple(_number(word) for word in words)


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


def format_threshold(threshold: Number, span: tuple[float, float]) -> str:
    """Return a threshold with the digits that matter in a histogram from `span`'s low to high."""
    width = span[1] - span[0]
    if not isinstance(threshold, float) or not math.isfinite(threshold) or not 0 < width < math.inf:
        return format_value(threshold)
    decimals = -math.floor(math.log10(width / _STEPS_ACROSS))
    if threshold != 0:  # three digits at least, however far the histogram's tail reaches
        decimals = max(decimals, 2 - math.floor(math.log10(abs(threshold))))
    return f"{round(threshold, max(decimals, 0)):.15g}"


def rounded(number: float) -> str:
    """Return a figure as a sentence has it."""
    if math.isfinite(number) and abs(number) >= 100:
        return f"{number:,.0f}"
    return f"{number:.3g}"


def percent(share: float) -> str:
    """Return a share from 0 to 1 as a sentence has it. A little is never rounded to nothing."""
    if 0 < share < 0.001:
        return f"{100 * share:.{1 - math.floor(math.log10(100 * share))}f} %"
    return f"{100 * share:.1f} %"


def extent_unit(unit: str, ndim: int) -> str:
    """Return the unit of areas, or in 3-D of volumes."""
    if unit == PIXELS:
        return unit
    return unit + _POWERS[ndim]


def extent_in_words(pixels: int, image: CanonicalImage) -> str:
    """Return the area or the volume of so many pixels, with its unit."""
    return f"{rounded(pixels * image.pixel_extent)} {extent_unit(image.unit, image.ndim)}"


def _number(word: str) -> Word:
    if _THOUSAND_OR_DECIMAL.fullmatch(word):
        whole = word.replace(",", "")
        decimal = format_value(float(word.replace(",", ".")))
        raise ThresholdError(f"Does {word} mean {whole} or {decimal}? Type one of those.")
    plain = word.replace(",", ".")
    if _GROUPED.fullmatch(word):
        plain = word.replace(",", "")
    for parse in int, float:
        try:
            return parse(plain)
        except ValueError:
            continue
    return word
