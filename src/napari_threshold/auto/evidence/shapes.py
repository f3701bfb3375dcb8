"""What the bright shapes of one plane are like. Each measure is taken when it is first read."""

from functools import cached_property
from itertools import compress

import numpy as np

from ...core.arrays import Array
from ...core.filters import box
from .lines import Lines, lines_under, ridge_lengths
from .scale_space import Level, level_at, scale_space
from .strongest_blobs import BLOB, find_blobs, noise_map, sharpness

_OUTLIERS = 4  # blobs that count for no more than the next highest: debris, or a dividing cell
_ONE_SIZE = 2.1  # blobs within this factor of a sigma are of that size
_MUCH_LARGER = 5  # times the sigma of the things that a body holds
_BODY_ROUNDNESS = 0.4
OUTLINED = 0.38  # the sharpness of a nucleus, against that of haze
_BODY_RADIUS = 1.8  # sigmas: a little more than that of a disc
_MOST = 0.5
_SIGMAS_IN_SIZE = 2.4  # between the 2 of a line's width and the 2.8 of a disc's diameter
_PROCESS_SIGMA = 2.8  # pixels: it joins the beads of a neurite, and sees widths from 1 to 10
_FAINTEST_PROCESS = 0.04  # of the height of the cell bodies
_SHORTEST_PROCESS = 25  # of its own sigmas
_BEYOND_OUTLINE = 8  # sigmas of a cell body, which no part of its outline spans
_EMPTY = 0.15  # the share of the plane, where it is flattest, that is taken for bare ground
_EMPTY_REACH = 4  # sigmas over which it must be flat
_EXTREME = 0.005  # the share of the pixels that lies beyond the darkest and the brightest


class Shapes:
    """The blobs in the levels of a plane. Make one with `of_plane`."""

    def __init__(self, levels: list[Level], noise: Array, size: float | None) -> None:
        self.levels = levels
        self._noise_map = noise
        self._size = size

    @classmethod
    def of_plane(cls, plane: Array, size: float | None = None) -> "Shapes":
        """Look at a YX plane of floats, without its NaN; only near a `size` if one is given."""
        levels = scale_space(plane)
        if not levels:
            return cls(levels, np.zeros((1, 1)), size)
        return cls(levels, noise_map(plane, levels[0]), size)

    @cached_property
    def negative(self) -> "Shapes":
        """The dark shapes."""
        return Shapes([level.inverted() for level in self.levels], self._noise_map, self._size)

    @cached_property
    def blobs(self) -> Array:
        """The bright blobs, the highest first."""
        levels = self.levels
        if self._size is not None:
            sigmas = np.array([level.sigma for level in levels])
            levels = list(compress(levels, _is_near(sigmas, self._size / _SIGMAS_IN_SIZE)))
        if not levels:
            return np.empty(0, BLOB)
        return find_blobs(levels, self._noise_map)

    @property
    def is_blank(self) -> bool:
        """Whether nothing stands out from the noise."""
        return len(self.blobs) == 0

    @cached_property
    def main(self) -> "Population":
        """The blobs of the size that makes most of the picture."""
        return self._of_middle_size(self.weights(self.blobs) * self.blobs["sigma"])

    @cached_property
    def commonest(self) -> "Population":
        """The blobs of the size that there are most of, however small."""
        return self._of_middle_size(self.weights(self.blobs))

    @cached_property
    def bodies(self) -> "Population | None":
        """The large, round, outlined blobs that hold most of the commonest, as nuclei hold foci."""
        large = self.blobs["sigma"] > _MUCH_LARGER * self.commonest.sigma
        bodies = self.blobs[large & (self.blobs["roundness"] > _BODY_ROUNDNESS)]
        steepness = sharpness(bodies, self.levels)
        bodies = bodies[(steepness > OUTLINED) & (steepness < 1)]  # more is a spot in the middle
        if self.commonest.share_inside(bodies) < _MOST:
            return None
        return Population(self, bodies)

    @cached_property
    def processes(self) -> float:
        """The length of the long thin lines, even faint ones, per main blob and in its sigmas."""
        if self._size is not None:
            return 0  # the size says which shapes are meant
        level = level_at(self.levels, _PROCESS_SIGMA)
        lengths = ridge_lengths(level, _FAINTEST_PROCESS * self.main.height, self.noise)
        shortest = max(_SHORTEST_PROCESS * level.sigma, _BEYOND_OUTLINE * self.main.sigma)
        return float(lengths[lengths > shortest].sum() / (self.main.count * self.main.sigma))

    @property
    def noise(self) -> float:
        """The deviation that noise gives a typical blob of sigma 1."""
        return float(np.median(self._noise_map))

    def weights(self, blobs: Array) -> Array:
        """Return how much each blob counts: the square of its height, up to a limit."""
        limit = self.blobs["height"][min(_OUTLIERS, len(self.blobs) - 1)]
        return np.asarray(np.minimum(blobs["height"] / limit, 1) ** 2)

    def _of_middle_size(self, weights: Array) -> "Population":
        sigmas = self.blobs["sigma"]
        return Population(self, self.blobs[_is_near(sigmas, _median(sigmas, weights))])


class Population:
    """Some blobs of a plane, and what the typical one is like."""

    def __init__(self, shapes: Shapes, blobs: Array) -> None:
        self._shapes = shapes
        self._blobs = blobs
        self._weights = shapes.weights(blobs)

    @property
    def count(self) -> float:
        """How many there are, the faint ones counting for less."""
        return float(self._weights.sum() ** 2 / (self._weights**2).sum())

    @property
    def sigma(self) -> float:
        """Their scale, in pixels."""
        return float(np.exp(np.average(np.log(self._blobs["sigma"]), weights=self._weights)))

    @property
    def height(self) -> float:
        """Their contrast, as an intensity."""
        return _median(self._blobs["height"], self._weights)

    @property
    def roundness(self) -> float:
        """1 for discs, about 0.6 for nuclei, 0.2 for bacteria and 0 for lines."""
        return _median(self._blobs["roundness"], self._weights)

    @property
    def above_noise(self) -> float:
        """Their height in deviations of the noise."""
        with np.errstate(divide="ignore"):
            return _median(self._blobs["height"] / self._blobs["noise"], self._weights)

    @property
    def size_spread(self) -> float:
        """The deviation of their scales, in doublings."""
        return _spread(self._blobs["sigma"], self._weights)

    @property
    def height_spread(self) -> float:
        """The deviation of their heights, in doublings."""
        return _spread(self._blobs["height"], self._blobs["height"])

    @cached_property
    def sharpness(self) -> float:
        """0.3 for points of light and for haze, and more for bodies with an outline."""
        return _median(sharpness(self._blobs, self._shapes.levels), self._weights)

    @cached_property
    def lines(self) -> Lines:
        """The crests that they lie on."""
        return lines_under(self._blobs, self._weights, self._level, self._shapes.noise)

    @cached_property
    def dark_contrast(self) -> float:
        """The contrast of the dark blobs of their size over their own: 1 in noise and texture."""
        hollows = self._shapes.negative.blobs
        hollows = hollows[_is_near(hollows["sigma"], self._level.sigma)]
        return float(np.sqrt(self._shapes.weights(hollows).sum() / self._weights.sum()))

    @cached_property
    def intensities(self) -> tuple[float, float, float]:
        """At their scale: the darkest, that of the bare ground, and the brightest."""
        level = self._level
        counted = np.isfinite(level.values)
        reach = round(_EMPTY_REACH * level.sigma / level.step)
        curving = (abs(level.across) + abs(level.along))[np.newaxis]
        busy = box.mean(curving, counted[np.newaxis], (0, reach, reach))[0][counted]
        values = level.values[counted]
        ground = np.median(values[busy <= np.quantile(busy, _EMPTY)])
        darkest, brightest = np.quantile(values, [_EXTREME, 1 - _EXTREME])
        return float(darkest), float(ground), float(brightest)

    def share_inside(self, bodies: Array) -> float:
        """Return the share of them that lie inside some larger blobs."""
        down = np.subtract.outer(self._blobs["y"], bodies["y"])
        right = np.subtract.outer(self._blobs["x"], bodies["x"])
        inside = (np.hypot(down, right) < _BODY_RADIUS * bodies["sigma"]).any(axis=1)
        return float(np.average(inside, weights=self._weights))

    @property
    def _level(self) -> Level:
        sigmas = self._blobs["sigma"]
        return level_at(self._shapes.levels, _median(sigmas, self._weights * sigmas))


def _is_near(sigmas: Array, sigma: float) -> Array:
    return np.asarray((sigmas > sigma / _ONE_SIZE) & (sigmas < sigma * _ONE_SIZE))


def _median(values: Array, weights: Array) -> float:
    return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))


def _spread(values: Array, weights: Array) -> float:
    doublings = np.log2(values)
    doublings -= np.average(doublings, weights=weights)
    return float(np.sqrt(np.average(doublings**2, weights=weights)))
