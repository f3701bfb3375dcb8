"""Reasons, read from the histogram, why a threshold may not mean what it seems to."""

import numpy as np

from ..core.arrays import Array, Number
from ..core.levels import Levels
from ..core.notes import Note
from .result import class_means

_FEW_PIXELS = 200  # too few for a histogram to have a shape

FLAT = Note(
    "flat",
    "Every pixel has the same value, so there is nothing to separate.",
    "Check the channel, plane and region.",
)
ONE_POPULATION = Note(
    "one_population",
    "The histogram shows one population: the field may be blank, and the mask only noise.",
    "Look at the image. For faint objects, smooth it; for blank fields, set a lower bound.",
)


def excluded(count: int, why: str) -> tuple[Note, ...]:
    """Return the note, if any is due, that `count` pixels took no part."""
    message = f"{count:,} {'pixel is' if count == 1 else 'pixels are'} {why}."
    remedy = "They take no part in the threshold, and are background in the result."
    return (Note("excluded", message, remedy),) if count > 0 else ()


def doubts(
    levels: Levels, thresholds: tuple[Number, ...], dark: bool, manual: bool
) -> tuple[Note, ...]:
    """Return the notes on a histogram and its `thresholds`, which a local method lacks."""
    if len(levels) == 1:
        return (FLAT,)
    found = [_captured(levels, thresholds, dark) if thresholds else None]
    if levels.total >= _FEW_PIXELS and len(levels) > 2:
        if not manual and is_one_population(levels):
            found.append(ONE_POPULATION)
        elif not manual and len(thresholds) == 1 and not found[0]:
            cut = levels.below(thresholds[0])
            found.append(_overshadowed(levels, cut, dark) or _unstable(levels, cut, dark))
        found += [_saturated(levels), _padding(levels)]
    return tuple(filter(None, found))


def is_one_population(levels: Levels) -> bool:
    """Tell whether the histogram is one hump, with neither a second one nor a tail of objects."""
    x, counts, cumulative = levels.x, levels.counts, levels.cumulative
    low, middle, high = (x[levels.quantile(share)] for share in (0.05, 0.5, 0.95))
    if max(high - middle, middle - low) > 2.5 * max(min(high - middle, middle - low), 1):
        return False
    # Each side has its own width, because shot noise is skewed. Gaussian noise ends by 2.5 widths.
    first, stop = np.searchsorted(
        x, [middle - 3.5 * max(middle - low, 0.5), middle + 3.5 * max(high - middle, 0.5)]
    )
    inside = cumulative[stop - 1] - (cumulative[first - 1] if first else 0)
    if levels.total - inside > 2e-4 * levels.total or stop - first < 3:
        return False
    # Two classes explain 64 % of a Gaussian's variance, and 75 % of a flat distribution's.
    return bool(explained(counts[first:stop], x[first:stop]).max() < 0.72)


def explained(counts: Array, x: Array) -> Array:
    """Return the share of the variance that lies between the two classes, at each cut."""
    a, b = class_means(counts, x)
    share = np.cumsum(counts[:-1]) / counts.sum()
    variance = np.average((x - np.average(x, weights=counts)) ** 2, weights=counts)
    return np.asarray(share * (1 - share) * (a - b) ** 2 / variance)


def _saturated(levels: Levels) -> Note | None:
    top, share = levels.counts[-1], levels.counts[-1] / levels.total
    if len(levels) < 16 or share < 0.005 or top < 10 * max(levels.counts[-9:-1].mean(), 1):
        return None
    return Note(
        "saturated",
        f"{share:.1%} of the pixels are saturated at {levels.tops[-1]:g}.",
        "They measure too dim. If they pull the threshold, ignore saturated pixels.",
    )


def _padding(levels: Levels) -> Note | None:
    share = levels.counts[0] / levels.total
    if levels.tops[0] != 0 or share < 0.01 or len(levels) < 8:
        return None
    # Clipped noise continues just above zero; padding stands apart from the real pixels.
    rest = 1 - share
    low, typical = (levels.x[levels.quantile(share + rest * q)] - levels.x[0] for q in (0.01, 0.25))
    if low < max(0.3 * typical, 4):
        return None
    return Note(
        "padding",
        f"{share:.0%} of the pixels are exactly zero, apart from the rest: probably padding.",
        "Ignore zeros, so that the padding is not taken for the background.",
    )


def _captured(levels: Levels, thresholds: tuple[Number, ...], dark: bool) -> Note | None:
    """Return a note if an outer class holds only outliers, or nothing."""
    first, last = levels.below(thresholds[0]), levels.below(thresholds[-1])
    if first == 0 or last == len(levels):
        everything = (first == 0) != dark
        return Note(
            "one_class",
            f"The threshold lies outside the image's values, {levels.bottoms[0]:g} to "
            f"{levels.tops[-1]:g}, so {'everything' if everything else 'nothing'} is selected.",
            "Check the threshold, or choose another method.",
        )
    if last >= levels.bulk.stop:
        count = levels.counts[last:].sum()
    elif first <= levels.bulk.start:
        count = levels.counts[:first].sum()
    else:
        return None
    return Note(
        "outliers",
        f"The threshold separates only {count:g} outlying pixels from the rest.",
        "If they are not your objects, ignore saturated pixels, smooth with a median, "
        "or use Median Otsu.",
    )


def _overshadowed(levels: Levels, cut: int, dark: bool) -> Note | None:
    """Return a note if a small, extreme foreground leaves two populations in the background."""
    rest = slice(cut, None) if dark else slice(cut)
    counts, x = levels.counts[rest], levels.x[rest]
    share = 1 - counts.sum() / levels.total
    if share > 0.03 or len(x) < 16 or explained(counts, x).max() < 0.7:
        return None
    return Note(
        "outliers",
        f"The threshold selects only the most extreme {share:.1%}, and the rest still holds two "
        "populations: debris may have captured it.",
        "If objects are missing, use Median Otsu or Auto.",
    )


def _unstable(levels: Levels, cut: int, dark: bool) -> Note | None:
    """Return a note if much changes when the cut moves by a fifth of its height."""
    x, lower = levels.x, levels.cumulative[cut - 1] / levels.total
    middle = (x[cut - 1] + x[cut]) / 2
    reach = 0.2 * abs(middle - x[levels.quantile((1 + lower) / 2 if dark else lower / 2)])
    near = levels.counts[slice(*np.searchsorted(x, [middle - reach, middle + reach]))].sum()
    change = near / levels.total / (lower if dark else 1 - lower)
    if change < 0.4 and near < 0.095 * levels.total:  # the second is a cut through a peak
        return None
    return Note(
        "unstable",
        f"The threshold lies in no valley: a small change moves {min(change, 1):.0%} of the "
        "selected area.",
        "Look at the mask. Subtract the background or smooth the image, or compare other methods.",
    )
