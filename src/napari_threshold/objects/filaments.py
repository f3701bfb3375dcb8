"""The length, width and branch points of each object, from its skeleton.

A chain of pixels is up to 8 % longer than the line that it stands for, so each branch is smoothed
before it is measured. Thinning stops short of a tip, or turns into one of its corners, so a free
end is cut back to where it is central, and then drawn straight on to the outline.
"""

import math
from collections import Counter, defaultdict
from functools import partial

import numpy as np

from ..core.arrays import Array
from ..core.threads import kernel
from .branches import FREE, LOOP, Branch, trace
from .distance import distance
from .objects import Objects
from .thinning import neighbours_in, thin
from .visit import Visit, visit_objects

_SKELETON = np.dtype([("length", float), ("branch_points", np.int64)])
# Lengths here are in pixel widths.
# From a junction, a spur crosses half of its parent, and then stands out by less than all of it.
_SPUR_RADII = 3
_STUB = 3  # pixels, with the junction's: a branch of no more is a spur on however thin a parent
_OUTLINE = 0.25  # how much nearer, on average, the outline is than a background pixel's centre
_CROSSING = 1.5  # junctions within so many times their two radii are a crossing of 30° or more
_SMOOTHING = 1.5  # sigma, in pixels: evens out their steps, yet follows a bend
_SMOOTHING_RADII = 0.5  # a thick filament bends slowly, and its rough outline shakes its skeleton
_INTO_CORNER = 0.5  # the radius falls faster than this along a way that leads to the outline
_HEADING = 4.0  # the least length over which the direction of an end is taken
_STRIDE = 0.1  # of the walk from an end to the outline


def filament_columns(objects: Objects) -> dict[str, Array]:
    """Return the columns of length, mean width and branch points, in the image's unit.

    The width is that of the band, or in 3-D the round tube, of the same length and size.
    """
    image = objects.image
    visit = partial(_visit, image.grid().aspect, image.ndim)
    found = visit_objects(objects, visit, working_bytes=16)
    length = found["length"] * image.scale[-1]
    section = objects.inventory.sizes * math.prod(image.scale[-image.ndim :]) / length
    width = section
    if image.ndim == 3:
        width = 2 * np.sqrt(section / math.pi)
    return {"length": length, "mean_width": width, "branch_points": found["branch_points"]}


def _visit(aspect: tuple[float, ...], ndim: int, visit: Visit) -> Array:
    found = np.zeros(len(visit.rows), _SKELETON)
    for index in range(len(found)):
        skeleton = _Skeleton(_framed(visit.mask(index), ndim), aspect)
        skeleton.prune()
        found[index] = (skeleton.length(), skeleton.branch_points())
    return found


def _framed(mask: Array, ndim: int) -> Array:
    """Return the mask with background around it, and in 3-D none enclosed in it."""
    depth, height, width = mask.shape
    if ndim == 2:
        framed = np.zeros((1, height + 2, width + 2), bool)
        framed[:, 1:-1, 1:-1] = mask
        return framed
    from scipy import ndimage

    framed = np.zeros((depth + 2, height + 2, width + 2), bool)
    framed[1:-1, 1:-1, 1:-1] = mask
    background, _ = ndimage.label(~framed)
    return np.asarray(background != background[0, 0, 0])  # a cavity would thin to a shell


class _Skeleton:
    """The centre lines of one object."""

    def __init__(self, mask: Array, aspect: tuple[float, ...]) -> None:
        self._mask = mask
        self._aspect = np.array(aspect)
        self._distances = distance(mask, aspect).ravel()
        self._neighbours = neighbours_in(mask.shape, aspect)
        self._flat = mask.flatten()
        pixels = np.flatnonzero(mask)
        self._pixels, depths = thin(self._flat, pixels, self._distances[pixels], self._neighbours)
        # Half of the greatest width, which in a flattened tube is more than the distance.
        self._radii = np.maximum(self._distances, depths, out=depths)
        self._trace()

    def _trace(self) -> None:
        self._branches, self._junctions = trace(self._pixels, self._neighbours.steps)
        self._centres = {
            junction: _centre(np.array(patch), self._mask.shape)
            for junction, patch in self._junctions.items()
        }
        self._lengths = {branch: self._length_of(branch) for branch in self._branches}

    def _length_of(self, branch: Branch) -> float:
        path = _positions(branch.pixels, self._mask.shape)
        for end, junction in ((0, branch.first), (-1, branch.last)):
            if junction in self._centres:
                path[end] = self._centres[junction]
        radii = self._distances[branch.pixels]
        return _length(path, radii, branch.first, branch.last, self._mask, self._aspect)

    def _radius_of(self, junction: int) -> float:
        return float(self._radii[self._junctions[junction]].max())

    def prune(self) -> None:
        """Remove the spurs, and then those that this leaves, until there are none."""
        while spurs := self._spurs():
            for spur in spurs:
                if spur.first == FREE:
                    self._flat[spur.pixels[:-1]] = False
                else:
                    self._flat[spur.pixels[1:]] = False
            rest = self._pixels[self._flat[self._pixels]]
            self._pixels, _ = thin(
                self._flat, rest, np.zeros(len(rest), np.float32), self._neighbours
            )
            self._trace()

    def _spurs(self) -> list[Branch]:
        """Return the side branches that stand out from their parent by less than its width."""
        meeting = defaultdict(list)
        for branch in self._branches:
            meeting[branch.first].append(branch)
            meeting[branch.last].append(branch)

        spurs = []
        for junction in self._junctions:
            branches = sorted(meeting[junction], key=self._lengths.__getitem__)
            # A junction is wider than the filaments that meet in it.
            thickest = max((self._radii[b.pixels].mean() for b in branches), default=0)
            limit = _SPUR_RADII * (min(self._radius_of(junction), thickest) - _OUTLINE)
            short = [branch for branch in branches if self._is_spur(branch, limit)]
            if len(short) == len(branches):  # a stubby object keeps its longest way through
                short = short[:-2]
            spurs.extend(short)
        return spurs

    def _is_spur(self, branch: Branch, limit: float) -> bool:
        if FREE not in (branch.first, branch.last):
            return False
        return self._lengths[branch] < limit or len(branch.pixels) <= _STUB

    def length(self) -> float:
        """Return the length of all branches together."""
        # A knot of a few pixels can be all junction.
        return sum(self._lengths.values()) or 2 * float(self._distances.max())

    def branch_points(self) -> int:
        """Count the places where three ways or more meet. Thinning draws a crossing as two."""
        place_of = {junction: junction for junction in self._junctions}

        def place(junction: int) -> int:
            while place_of[junction] != junction:
                junction = place_of[junction]
            return junction

        ends = []
        for branch in self._branches:
            own = [end for end in (branch.first, branch.last) if end in self._junctions]
            reach = _CROSSING * sum(map(self._radius_of, own))
            if len(own) == 2 and self._lengths[branch] <= reach:
                place_of[place(branch.first)] = place(branch.last)
            else:
                ends.extend(own)
        ways = Counter(map(place, ends))
        return sum(count >= 3 for count in ways.values())


@kernel
def _positions(pixels: Array, shape: tuple[int, ...]) -> Array:
    """Return the ZYX positions of places in a flattened mask."""
    _, height, width = shape
    positions = np.empty((len(pixels), 3))
    for index, pixel in enumerate(pixels):
        positions[index, 0] = pixel // (height * width)
        positions[index, 1] = pixel // width % height
        positions[index, 2] = pixel % width
    return positions


def _centre(pixels: Array, shape: tuple[int, ...]) -> Array:
    return np.asarray(_positions(pixels, shape).sum(axis=0) / len(pixels))


@kernel
def _apart(first: Array, second: Array, aspect: Array) -> float:
    square = 0.0
    for axis in range(3):
        square += (aspect[axis] * (first[axis] - second[axis])) ** 2
    return math.sqrt(square)


@kernel
def _length(path: Array, radii: Array, first: int, last: int, mask: Array, aspect: Array) -> float:
    """Return the length of a branch, with its free ends drawn on to the outline."""
    if len(path) == 1:
        return _longest_chord(path[0], mask, aspect)
    start = 0
    stop = len(path)
    if first == FREE:
        start += _off_centre(path, radii, aspect)
    if last == FREE:
        stop -= _off_centre(path[start:][::-1], radii[start:][::-1], aspect)

    radius = radii[start:stop].mean()
    line = _smoothed(path[start:stop], radius, aspect, first == LOOP)
    length = 0.0
    for index in range(1, len(line)):
        length += _apart(line[index - 1], line[index], aspect)
    if first == FREE:
        length += _beyond_end(line, radius, mask, aspect)
    if last == FREE:
        length += _beyond_end(line[::-1], radius, mask, aspect)
    return length


@kernel
def _off_centre(path: Array, radii: Array, aspect: Array) -> int:
    """Count the first pixels of a path that lead from the outline to the middle. Two stay."""
    count = 0
    for index in range(1, len(path) - 1):
        if radii[index] - radii[0] > _INTO_CORNER * _apart(path[0], path[index], aspect):
            count = index
    return count


@kernel
def _smoothed(path: Array, radius: float, aspect: Array, closed: bool) -> Array:
    """Smooth a path by a Gaussian. The ends of an open one stay where they are."""
    last = len(path) - 1
    line = np.empty(path.shape)
    for axis in range(3):
        sigma = max(_SMOOTHING * max(aspect[axis], 1), _SMOOTHING_RADII * radius)
        reach = min(int(3 * sigma), last)
        weights = np.empty(2 * reach + 1)
        for offset in range(-reach, reach + 1):
            weights[offset + reach] = math.exp(-0.5 * (offset / sigma) ** 2)
        all_weights = weights.sum()

        places = path[:, axis]
        for index in range(len(path)):
            total = 0.0
            for other in range(index - reach, index + reach + 1):
                if closed:
                    place = places[other % last]
                elif other < 0:  # turned about the end, so that a straight line stays straight
                    place = 2 * places[0] - places[-other]
                elif other > last:
                    place = 2 * places[last] - places[2 * last - other]
                else:
                    place = places[other]
                total += weights[other - index + reach] * place
            line[index, axis] = total / all_weights
    return line


@kernel
def _beyond_end(line: Array, radius: float, mask: Array, aspect: Array) -> float:
    """Return how far the object goes on beyond the first point of a line."""
    behind = 1
    far_enough = max(2 * radius, _HEADING)
    while behind < len(line) - 1 and _apart(line[0], line[behind], aspect) < far_enough:
        behind += 1
    heading = (line[0] - line[behind]) / _apart(line[0], line[behind], aspect)
    return _way_out(line[0], heading, mask)


@kernel
def _longest_chord(centre: Array, mask: Array, aspect: Array) -> float:
    """Return the length of an object that thins to a point: its longest along any axis."""
    longest = 0.0
    for axis in range(3):
        if mask.shape[axis] > 1:
            heading = np.zeros(3)
            heading[axis] = 1 / aspect[axis]
            chord = _way_out(centre, heading, mask) + _way_out(centre, -heading, mask)
            longest = max(longest, chord)
    return longest


@kernel
def _way_out(start: Array, heading: Array, mask: Array) -> float:
    """Return the way to the outline. `heading` is the pixels that a way of 1 crosses."""
    strides = 0
    while True:
        way = (strides + 0.5) * _STRIDE
        z = start[0] + way * heading[0] + 0.5
        y = start[1] + way * heading[1] + 0.5
        x = start[2] + way * heading[2] + 0.5
        depth, height, width = mask.shape
        in_box = 0 <= z < depth and 0 <= y < height and 0 <= x < width
        if not in_box or not mask[int(z), int(y), int(x)]:
            return strides * _STRIDE
        strides += 1
