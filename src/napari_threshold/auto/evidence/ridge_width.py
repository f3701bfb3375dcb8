"""How wide the lines in an image are, and whether they are bright or dark."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array
from ...core.filters.curvature import curvatures
from ...core.filters.gaussian import gaussian
from ...core.progress import report
from ...image.canonical import CanonicalImage
from ...image.channels import ChannelChoice
from .smoothed import smoothed

# The scales of one octave, in its pixels. The outer two only show whether the inner ones peak.
_SIGMAS = (1, math.sqrt(2), 2, 2 * math.sqrt(2))
_WIDTH_PER_SIGMA = 2  # a band responds most at half its width
_LEAST_SIDE = 16  # pixels of an octave; in fewer, a line cannot be told from the shading
_ABOVE_NOISE = 2.5  # times the median curvature, which few crests of noise reach
_MOST_SLOPE = 0.6  # of the curvature: the top of a line is level, and the shoulder of an edge has 1
_SLAB = 16  # planes that are projected together: filaments run within them, and seldom overlap


@dataclass(frozen=True)
class Lines:
    """The bright or the dark lines of some samples.

    Attributes
    ----------
    width : float
        The typical one's, in pixel widths.
    energy : float
        The sum of their votes, to compare with that of the other polarity.
    """

    width: float
    energy: float


def typical_lines(
    samples: Sequence[CanonicalImage], channel: ChannelChoice, dark: bool, power: int = 2
) -> Lines | None:
    """Describe the lines in all samples together; None if nothing curves.

    Each point of a crest votes for the scale at which it responds most (Lindeberg 1998), with that
    response to the `power` given: 2 favours the clearest lines, and 1 gives thin, dim branches more
    say. Noise, and so a blank sample among others, has next to none.
    """
    votes: dict[float, float] = {}
    for sample in samples:
        report(0, 1)  # a chance to cancel
        for width, energy in _votes(_projections(sample, channel, dark), power):
            votes[width] = votes.get(width, 0) + energy
    widths = sorted(width for width, energy in votes.items() if energy > 0)
    if not widths:
        return None
    energies = np.array([votes[width] for width in widths])
    total = float(energies.sum())
    middles = np.cumsum(energies) - energies / 2
    return Lines(math.exp(np.interp(total / 2, middles, np.log(widths))), total)


def _projections(sample: CanonicalImage, channel: ChannelChoice, dark: bool) -> Array:
    """Return the maximum of each slab of planes, with the lines bright and NaN where excluded."""
    pixels = smoothed(sample, channel, 0)
    values = pixels.values
    if dark:
        values = -values
    if pixels.valid is not None:
        values = np.where(pixels.valid, values, np.nan)
    slabs = np.array_split(values, math.ceil(len(values) / _SLAB))
    return np.stack([np.fmax.reduce(slab) for slab in slabs])


def _votes(planes: Array, power: int) -> Iterator[tuple[float, float]]:
    """Yield each width, and the energy of the crests that respond most to it."""
    pixel = 1  # the width of this octave's pixels
    while min(planes.shape[1:]) >= _LEAST_SIDE:
        for sigma, responses in _crests_of_octave(planes, finest=pixel == 1):
            energy = float((responses.astype(float) ** power).sum())
            yield _WIDTH_PER_SIGMA * sigma * pixel, energy * pixel
        planes = _halved(planes)
        pixel *= 2


def _crests_of_octave(planes: Array, finest: bool) -> Iterator[tuple[float, Array]]:
    """Yield each sigma, and the responses of the crests that respond most to it."""
    known = np.isfinite(planes)
    if not known.any():
        return
    valid = None
    if not known.all():
        valid = known
    scales = [curvatures(planes, valid, (0, sigma, sigma)) for sigma in _SIGMAS]
    strengths = [-across - abs(along) for across, along in scales]  # none in a round spot

    for index, sigma in enumerate(_SIGMAS[:-1]):
        if index == 0 and not finest:  # the octave before has covered it
            continue
        across, along = scales[index]
        strength = strengths[index]
        noise = _median_size((across + along)[known])
        counts = known & _is_crest(across) & (strength > _ABOVE_NOISE * noise)
        counts &= strength > strengths[index + 1]
        if index > 0:
            counts &= strength >= strengths[index - 1]
        crests = np.nonzero(counts)
        slopes = sigma * _slopes(gaussian(planes, valid, (0, sigma, sigma)), crests)
        on_top = slopes < _MOST_SLOPE * -across[crests]
        yield sigma, strength[crests][on_top]


def _slopes(planes: Array, points: tuple[Array, ...]) -> Array:
    """Return how steep the intensity is at `points`, none of which is on the border."""
    z, y, x = points
    along_y = planes[z, y + 1, x] - planes[z, y - 1, x]
    along_x = planes[z, y, x + 1] - planes[z, y, x - 1]
    return np.asarray(np.hypot(along_y, along_x) / 2)


def _median_size(values: Array) -> float:
    enough = 10_000
    return float(np.median(abs(values[:: 1 + 2 * (len(values) // enough)])))


def _is_crest(across: Array) -> Array:
    """Tell where the curvature is lower than on both sides, along Y or X."""
    middle = across[:, 1:-1, 1:-1]
    along_y = (middle < across[:, :-2, 1:-1]) & (middle <= across[:, 2:, 1:-1])
    along_x = (middle < across[:, 1:-1, :-2]) & (middle <= across[:, 1:-1, 2:])
    return np.pad(along_y | along_x, ((0, 0), (1, 1), (1, 1)))


def _halved(planes: Array) -> Array:
    """Return the mean of each square of four pixels."""
    rows = planes[:, :-1:2] + planes[:, 1::2]
    return np.asarray((rows[:, :, :-1:2] + rows[:, :, 1::2]) / 4)
