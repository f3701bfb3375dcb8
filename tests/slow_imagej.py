"""ImageJ's Threshold dialog on integer images, in plain loops, sharing nothing with the package.

Each rule takes 256 counts, and returns a bin, or None if it fails.
"""

import math
from fractions import Fraction
from functools import partial

import slow_fiji


def selects(pixels, rule, dark, eight_bit):
    """Return whether the dialog selects each of `pixels`, or None where it fails."""
    low, high = min(pixels), max(pixels)
    if eight_bit:
        low, high = 0, 255
    counts = [0] * 256
    for pixel in pixels:
        counts[min(math.floor((pixel - low) * (256 / (high - low + 1)) + 0.5), 255)] += 1
    found = RULES[rule](tuple(counts))
    if found is None or found < 0:
        return None

    def intensity(level):
        return low + math.floor(Fraction(min(level, 255) * (high - low), 255) + Fraction(1, 2))

    if dark:
        highest = intensity(found)
        return [pixel <= highest for pixel in pixels]
    lowest = intensity(found + 1)
    return [pixel >= lowest for pixel in pixels]


def _occupied(counts):
    return [level for level, count in enumerate(counts) if count]


def ij_isodata(counts):
    inner = [0, *counts[1:255], 0]
    if len(_occupied(inner)) < 2:
        return 128
    return slow_fiji.threshold(inner, "Default")


def default(counts):
    counts = list(counts)
    mode = counts.index(max(counts))
    runner_up = max(counts[:mode] + counts[mode + 1 :])
    if counts[mode] > 2 * runner_up:
        counts[mode] = 3 * runner_up // 2
    return ij_isodata(counts)


def otsu(counts):
    t = slow_fiji.otsu(counts)
    while counts[t + 1] == 0:
        t += 1
    return t


def triangle(counts):
    levels = _occupied(counts)
    foot = max(levels[0] - 1, 0)
    return foot + slow_fiji.triangle(counts[foot : levels[-1] + 2])


def isodata(counts):
    start = next(level for level in _occupied(counts) if level > 0) + 1
    for g in range(start, _occupied(counts)[-1]):
        below = sum(x * counts[x] for x in range(g)) // sum(counts[:g])
        above = sum(x * counts[x] for x in range(g + 1, 256)) // sum(counts[g + 1 :])
        if g == (below + above + 1) // 2:
            return g
    return None


AS_THE_PLUGIN = "Huang Intermodes MaxEntropy Mean Moments Percentile Shanbhag Yen"
RULES = {
    "Default": default,
    "IJ_IsoData": ij_isodata,
    "IsoData": isodata,
    "Li": slow_fiji.li,
    "MinError": slow_fiji.min_error,
    "Minimum": slow_fiji.minimum,
    "Otsu": otsu,
    "RenyiEntropy": slow_fiji.renyi_entropy,
    "Triangle": triangle,
    **{name: partial(slow_fiji.threshold, name=name) for name in AS_THE_PLUGIN.split()},
}
