"""Where a spot lies below a pixel, and how far it stands above the background around it.

The background is the median of a ring. The position is the centre of what stands above it, seen
through a Gaussian window that follows the estimate (Thompson, Larson and Webb 2002). The centre of
the object's own pixels would be off by as much as its outline is.
"""

import math
from functools import partial

import numpy as np

from ..core.arrays import AnyArray, Array
from ..core.threads import kernel
from ..image.pixels import Channel
from .measure import column_suffixes, nan_unless, raw_channels
from .objects import Objects
from .visit import Visit, as_floats, cut, visit_objects

# A spot is outlined at about half its height, and one radius further out its glow has faded. So
# that is the gap before the ring, and the ring's width; but within these numbers of pixel widths.
_LEAST_GAP = 2.0
_GREATEST_GAP = 10.0
_SKIRT = 2  # pixels beyond an object's box that still tell where it lies
# The window's sigma, in standard deviations of the object's pixels. This matches a Gaussian spot.
_WINDOW = 1.7
_LEAST_WINDOW = 1.0  # pixels; a narrower one is drawn to the centres of pixels
_SETTLED = 1e-3  # pixels
_MOST_ROUNDS = 50


def spot_columns(objects: Objects, found_in: Channel, valid: AnyArray | None) -> dict[str, Array]:
    """Return the columns of position, and for each channel of background and net intensity.

    Parameters
    ----------
    objects : Objects
        The spots.
    found_in : Channel
        The raw channel that gives their positions, and whether they are dark in it.
    valid : array or None
        The TZYX pixels that may count as background.
    """
    image = objects.image
    ndim = image.ndim
    aspect = np.array(image.grid().aspect)
    radii = objects.table["diameter"].to_numpy() / (2 * image.scale[-1])
    gaps = radii.clip(_LEAST_GAP, _GREATEST_GAP)
    margin = np.maximum(2 * gaps.max(initial=0) / aspect, _SKIRT).astype(int)
    homes = np.zeros(len(objects), np.int64)
    if image.regions is not None:
        homes = objects.table["region"].to_numpy()

    visit = partial(_visit, gaps, homes, aspect, found_in.dark)
    thresholded = nan_unless(found_in.valid, found_in.values)
    arrays = [valid, image.regions, thresholded, *raw_channels(image)]
    found = visit_objects(objects, visit, arrays, tuple(margin.tolist()), working_bytes=32)

    columns = {}
    for axis in range(3 - ndim, 3):
        columns[f"spot_{'zyx'[axis]}"] = found["position"][:, axis] * image.scale[axis]
    for channel, suffix in enumerate(column_suffixes(image), start=1):
        columns[f"background_intensity{suffix}"] = found["background"][:, channel]
        columns[f"net_mean_intensity{suffix}"] = found["net_mean"][:, channel]
        columns[f"net_total_intensity{suffix}"] = found["net_total"][:, channel]
    return columns


def _visit(
    gaps: Array,
    homes: Array,
    aspect: Array,
    dark: bool,
    visit: Visit,
    valid: Array | None,
    regions: Array | None,
    *channels: Array,
) -> Array:
    """Measure the spots of a block. The first channel is the one that gives the positions."""
    values = as_floats(*channels)
    free = (visit.labels == 0) & np.isfinite(values[0])
    if valid is not None:
        free &= valid != 0
    if regions is None:
        regions = np.empty((0, 0, 0))  # kernels are compiled once, for an array
    by_channel = [(name, float, len(channels)) for name in ("background", "net_mean", "net_total")]
    found = np.full(len(visit.rows), np.nan, [("position", float, 3), *by_channel])

    rows = visit.rows
    surroundings = (free, np.ascontiguousarray(regions, np.int64), homes[rows], gaps[rows], aspect)
    _find_backgrounds(found, visit.labels, rows, visit.bounds, values, *surroundings)
    _find_net_intensities(found, visit.labels, rows, visit.bounds, values)
    _find_positions(found, visit.labels, rows, visit.bounds, values[0], free, dark)
    found["position"] += visit.origin
    return found


@kernel
def _grown(start: Array, stop: Array, by: Array, block: Array) -> tuple[Array, Array]:
    """Return the start and stop of a larger box, which ends where the block does."""
    grown_start = start.copy()
    grown_stop = stop.copy()
    for axis in range(3):
        grown_start[axis] = max(start[axis] - int(by[axis]), 0)
        grown_stop[axis] = min(stop[axis] + int(by[axis]), block.shape[axis])
    return grown_start, grown_stop


# The background


@kernel
def _find_backgrounds(
    found: Array,
    labels: Array,
    rows: Array,
    bounds: Array,
    channels: Array,
    free: Array,
    regions: Array,
    homes: Array,
    gaps: Array,
    aspect: Array,
) -> None:
    for index, box in enumerate(bounds):
        gap = gaps[index]
        start, stop = _grown(box["start"], box["stop"], 2 * gap / aspect, labels)
        squares = _squared_distances(cut(labels, start, stop), rows[index] + 1, aspect, 2 * gap)
        ring = _ring(squares, start, gap, 2 * gap, free, regions, homes[index])
        if len(ring) == 0:  # in a crowd, or a small region, the gap is all there is
            ring = _ring(squares, start, 0.0, gap, free, regions, homes[index])
        for channel in range(len(channels)):
            found[index]["background"][channel] = _median_at(channels[channel].ravel(), ring)


@kernel
def _squared_distances(labels: Array, label: int, aspect: Array, reach: float) -> Array:
    """Return the squared distance to the nearest pixel of `label`; more than `reach` may be inf."""
    depth, height, width = labels.shape
    squares = np.full(labels.shape, np.inf)
    for z, y, x in np.ndindex(labels.shape):
        if labels[z, y, x] == label:
            squares[z, y, x] = 0
    squares = _spread(squares.reshape(depth * height, width, 1), aspect[2], reach)
    squares = _spread(squares.reshape(depth, height, width), aspect[1], reach)
    if depth > 1:
        squares = _spread(squares.reshape(1, depth, height * width), aspect[0], reach)
    return squares.reshape(depth, height, width)


@kernel
def _spread(squares: Array, side: float, reach: float) -> Array:
    """Let each pixel offer its way to the object to those along the middle axis."""
    steps = int(reach / side)
    spread = squares.copy()
    for before, source, after in np.ndindex(squares.shape):
        square = squares[before, source, after]
        if square <= reach**2:
            for target in range(max(source - steps, 0), min(source + steps + 1, squares.shape[1])):
                offer = square + (side * (target - source)) ** 2
                spread[before, target, after] = min(spread[before, target, after], offer)
    return spread


@kernel
def _ring(
    squares: Array, start: Array, inner: float, outer: float, free: Array, regions: Array, home: int
) -> Array:
    """Return the free pixels between two distances, as places in the flattened block."""
    _, height, width = free.shape
    is_free = free.ravel()
    region_of = regions.ravel()
    ring = np.empty(squares.size, np.int64)
    count = 0
    for z, y in np.ndindex(squares.shape[:2]):
        line = ((start[0] + z) * height + start[1] + y) * width + start[2]
        for x in range(squares.shape[2]):
            place = line + x
            if not inner**2 < squares[z, y, x] <= outer**2 or not is_free[place]:
                continue
            if regions.size == 0 or region_of[place] == home:
                ring[count] = place
                count += 1
    return ring[:count]


@kernel
def _median_at(values: Array, places: Array) -> float:
    finite = np.empty(len(places))
    count = 0
    for place in places:
        if np.isfinite(values[place]):
            finite[count] = values[place]
            count += 1
    if count == 0:
        return np.nan
    return np.median(finite[:count])


@kernel
def _find_net_intensities(
    found: Array, labels: Array, rows: Array, bounds: Array, channels: Array
) -> None:
    for index, box in enumerate(bounds):
        box_labels = cut(labels, box["start"], box["stop"])
        for channel in range(len(channels)):
            values = cut(channels[channel], box["start"], box["stop"])
            total = 0.0
            count = 0
            for z, y, x in np.ndindex(values.shape):
                if box_labels[z, y, x] == rows[index] + 1 and np.isfinite(values[z, y, x]):
                    total += values[z, y, x] - found[index]["background"][channel]
                    count += 1
            if count:
                found[index]["net_total"][channel] = total
                found[index]["net_mean"][channel] = total / count


# The position


@kernel
def _find_positions(
    found: Array, labels: Array, rows: Array, bounds: Array, values: Array, free: Array, dark: bool
) -> None:
    skirt = np.full(3, float(_SKIRT))
    for index, box in enumerate(bounds):
        start, stop = _grown(box["start"], box["stop"], skirt, labels)
        box_labels = cut(labels, start, stop)
        box_values = cut(values, start, stop)
        box_free = cut(free, start, stop)
        heights = np.zeros(box_values.shape)
        for z, y, x in np.ndindex(heights.shape):
            height = box_values[z, y, x] - found[index]["background"][0]
            if dark:
                height = -height
            counts = box_free[z, y, x] or box_labels[z, y, x] == rows[index] + 1
            if counts and 0 < height < np.inf:
                heights[z, y, x] = height

        centre, sigmas = _first_window(box_labels, rows[index] + 1)
        _settle(centre, sigmas, heights)
        for axis in range(3):
            found[index]["position"][axis] = start[axis] + centre[axis]


@kernel
def _first_window(labels: Array, label: int) -> tuple[Array, Array]:
    """Return the centre of an object's pixels, and the sigmas of a window that suits it."""
    count = 0
    centre = np.zeros(3)
    squares = np.zeros(3)
    for position in np.ndindex(labels.shape):
        if labels[position] == label:
            count += 1
            for axis in range(3):
                centre[axis] += position[axis]
                squares[axis] += position[axis] ** 2
    sigmas = np.empty(3)
    for axis in range(3):
        centre[axis] /= count
        variance = max(squares[axis] / count - centre[axis] ** 2, 0)
        sigmas[axis] = max(_WINDOW * math.sqrt(variance), _LEAST_WINDOW)
    return centre, sigmas


@kernel
def _settle(centre: Array, sigmas: Array, heights: Array) -> None:
    """Move the window's `centre` to that of the `heights` seen through it, until it stays."""
    window = np.empty((3, max(heights.shape)))
    for _ in range(_MOST_ROUNDS):
        for axis in range(3):
            for place in range(heights.shape[axis]):
                window[axis, place] = math.exp(-0.5 * ((place - centre[axis]) / sigmas[axis]) ** 2)

        total = 0.0
        along_z = along_y = along_x = 0.0
        for z, y, x in np.ndindex(heights.shape):
            weight = heights[z, y, x] * window[0, z] * window[1, y] * window[2, x]
            total += weight
            along_z += weight * z
            along_y += weight * y
            along_x += weight * x
        if total == 0:  # nothing stands above the background
            return

        moved = 0.0
        for axis, moment in enumerate((along_z, along_y, along_x)):
            moved = max(moved, abs(moment / total - centre[axis]))
            centre[axis] = moment / total
        if moved < _SETTLED:
            return
