"""Outline a missed object, by a threshold that holds only around a click."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array
from ..core.blocks import compute
from ..core.notes import ThresholdError
from ..image.boxes import Box
from ..image.canonical import CanonicalImage
from ..image.pixels import Channel
from .objects import Objects

# Lengths are in pixel widths.
_USUAL_DIAMETER = 20.0  # if there is no object to go by
_WINDOW_DIAMETERS = 1.5  # from the click to the window's edge: room for an object and background
_LEAST_WINDOW = 8.0
_WIDENINGS = (1, 2, 4)  # of the window, for an object that is larger than the others
_MOST_PIXELS = 1 << 21  # in a window that was widened
_SMOOTHING_DIAMETERS = 0.04  # sigma
_SMOOTHING = (0.6, 3.0)  # the least and the greatest sigma
_AIM_DIAMETERS = 0.1  # how far from a click the object's bright part may be
_LEAST_AIM = 2.0
# Other missed objects may fill half of the window, so the background is read from its dim end.
_BACKGROUND_QUANTILES = (0.05, 0.3)
_SIGMAS_BETWEEN = 1.12  # those two quantiles, for Gaussian noise
_LEAST_SIGMAS = 5.0  # by which an object stands above the background
# Of the neighbours' height above the background: less is no object, and more always is.
_FAINTEST = 0.03
_PLAIN_TO_SEE = 0.7
_BODY_QUANTILE = 0.75  # of an object's values: its brightness, whatever its rim and its specks
_THIN = 3  # times the area of the largest disc within it
_ALL_NEIGHBOURS = np.ones((3, 3, 3), bool)

_NOTHING = "Nothing stands out there. Click the middle of an object, or paint it with the brush."


def typical_diameter(objects: Objects) -> float:
    """Return the diameter of a disc or ball of the objects' median size, in pixel widths."""
    if len(objects) == 0:
        return _USUAL_DIAMETER
    ndim = objects.image.ndim
    size = np.median(objects.inventory.sizes) * math.prod(objects.image.grid().aspect[-ndim:])
    return float((2 * ndim * size / math.pi) ** (1 / ndim))


def outline_at(
    labels: Array, place: Sequence[int], channel: Channel, image: CanonicalImage, diameter: float
) -> Array:
    """Return the ZYX places of the object at a click, or refuse if there is none.

    Parameters
    ----------
    labels : ndarray
        The ZYX objects of the clicked frame, which keep their pixels.
    place : sequence of int
        The TZYX pixel that was clicked.
    channel : Channel
        What the object is to be seen in.
    image : CanonicalImage
        It gives the size of a pixel, and the regions. The object stays within the clicked one.
    diameter : float
        That of a typical object, in pixel widths.
    """
    _, *click = place
    if labels[*click] != 0:
        raise ThresholdError("There is an object already. Click one that has no outline.")
    for widening in _WIDENINGS:
        reach = widening * max(_WINDOW_DIAMETERS * diameter, _LEAST_WINDOW)
        box = _box_around(place, reach, image)
        if widening > 1 and math.prod(box.shape) > _MOST_PIXELS:
            break
        window = _read(box, click, labels, channel, image, diameter)
        mask = _outline(window, diameter)
        if mask is not None and not _is_cut_off(mask, box, image.frame_shape):
            return np.asarray(np.argwhere(mask) + [part.start for part in box.space])
    raise ThresholdError(_NOTHING)


@dataclass(frozen=True, eq=False)
class _Window:
    """The ZYX pixels around a click.

    Attributes
    ----------
    heights : ndarray
        The smoothed values, in which objects are high.
    free, taken : ndarray
        The pixels that the object may have, and those of other objects.
    click : tuple of int
        Where it lies in the window.
    aspect : ndarray
        A pixel's size.
    """

    heights: Array
    free: Array
    taken: Array
    click: tuple[int, ...]
    aspect: Array


def _box_around(place: Sequence[int], reach: float, image: CanonicalImage) -> Box:
    frame, *click = place
    parts = [slice(frame, frame + 1)]
    for middle, side, length in zip(click, image.grid().aspect, image.frame_shape, strict=True):
        pixels = max(math.ceil(reach / side), 2)
        parts.append(slice(max(middle - pixels, 0), min(middle + pixels + 1, length)))
    return Box(*parts)


def _read(
    box: Box,
    click: Sequence[int],
    labels: Array,
    channel: Channel,
    image: CanonicalImage,
    diameter: float,
) -> _Window:
    from scipy import ndimage

    own_click = tuple(at - part.start for at, part in zip(click, box.space, strict=True))
    pixels = channel.read(box)
    values = pixels.values.astype(float)
    usable = np.isfinite(values)
    if pixels.valid is not None:
        usable &= pixels.valid != 0
    if pixels.saturated is not None and usable.any():
        values[pixels.saturated] = values[usable].max()
        usable |= pixels.saturated
    if image.regions is not None:
        regions = compute(image.regions[box])[0]
        if not regions[own_click]:
            raise ThresholdError("That is outside the regions or parents that are searched.")
        usable &= regions == regions[own_click]
    if not usable[own_click]:
        raise ThresholdError("The pixels there are left out of the analysis.")

    values = np.where(usable, values - values[own_click], 0)  # so that what is flat stays flat
    if channel.dark:
        values = -values
    aspect = np.array(image.grid().aspect)
    sigmas = np.clip(_SMOOTHING_DIAMETERS * diameter, *_SMOOTHING) / aspect
    sigmas[np.array(values.shape) == 1] = 0
    heights = ndimage.gaussian_filter(values, sigmas)
    if not usable.all():
        heights[usable] /= ndimage.gaussian_filter(usable.astype(float), sigmas)[usable]
    is_object = labels[box.space] != 0
    return _Window(heights, usable & ~is_object, usable & is_object, own_click, aspect)


def _outline(window: _Window, diameter: float) -> Array | None:
    """Return the object's pixels, at half of its height; None if nothing stands out."""
    from scipy import ndimage

    heights = window.heights
    dimmest, background = np.quantile(heights[window.free], _BACKGROUND_QUANTILES)
    least = _LEAST_SIGMAS * (background - dimmest) / _SIGMAS_BETWEEN
    if window.taken.any():  # the neighbours show what an object looks like, also amid texture
        theirs = np.median(heights[window.taken]) - background
        if theirs > 0:
            least = np.clip(least, _FAINTEST * theirs, _PLAIN_TO_SEE * theirs)
    summit = _summit(window, max(_AIM_DIAMETERS * diameter, _LEAST_AIM))
    level = heights[summit]
    for _ in range(2):  # first from the height at the click, then from that of the whole object
        if level - background <= least:
            return None
        threshold = (background + min(level, heights[summit])) / 2
        mask = _part_at(window.free & (heights > threshold), summit)
        mask = _without_glow(mask, summit, window)
        if not mask.any():
            return None
        level = np.quantile(heights[mask], _BODY_QUANTILE)
    for plane in mask:
        plane[:] = ndimage.binary_fill_holes(plane)
    return np.asarray(mask & window.free)


def _summit(window: _Window, aim: float) -> tuple[int, ...]:
    """Return the highest free pixel near the click, in its plane."""
    z, y, x = window.click
    rows, columns = np.indices(window.heights.shape[1:])
    is_near = np.hypot((rows - y) * window.aspect[1], columns - x) <= aim
    is_near = _part_at((is_near & window.free[z])[np.newaxis], (0, y, x))[0]
    highest = np.argmax(np.where(is_near, window.heights[z], -np.inf))
    return (z, *map(int, np.unravel_index(highest, is_near.shape)))


def _part_at(mask: Array, place: tuple[int, ...]) -> Array:
    from scipy import ndimage

    parts, _ = ndimage.label(mask, _ALL_NEIGHBOURS)
    return np.asarray(parts == parts[place])


def _without_glow(mask: Array, summit: tuple[int, ...], window: _Window) -> Array:
    """Take away the thin glow around neighbours, which may be brighter than a dim object."""
    from scipy import ndimage

    if not np.any(ndimage.binary_dilation(mask, _ALL_NEIGHBOURS) & window.taken):
        return mask
    depths = ndimage.distance_transform_edt(mask, sampling=window.aspect)
    is_deep = depths > depths.max() / 2
    to_deep, nearest = ndimage.distance_transform_edt(
        ~is_deep, sampling=window.aspect, return_indices=True
    )
    core = _part_at(is_deep, tuple(nearest[:, *summit]))
    # Each pixel stays with the nearest deep part, if that is ours and not far.
    body = mask & core[*nearest] & (to_deep <= depths.max() / 2 + 1)
    if not body[summit]:  # the click was on the glow
        return np.zeros_like(mask)
    body = _part_at(body, summit)

    # Glow fades away from its neighbour, whereas an object is brightest within.
    beside = body & ndimage.binary_dilation(window.taken, _ALL_NEIGHBOURS)
    within = body & ~ndimage.binary_dilation(window.taken, _ALL_NEIGHBOURS, iterations=2)
    if beside.any() and within.any():
        is_thin = np.count_nonzero(body.any(axis=0)) > _THIN * math.pi * depths.max() ** 2
        if is_thin and np.median(window.heights[beside]) > window.heights[within].max():
            return np.zeros_like(mask)
    return body


def _is_cut_off(mask: Array, box: Box, frame_shape: tuple[int, ...]) -> bool:
    """Tell whether a mask reaches an edge of its window that is none of the image."""
    for axis, (part, length) in enumerate(zip(box.space, frame_shape, strict=True)):
        if part.start > 0 and mask.take(0, axis).any():
            return True
        if part.stop < length and mask.take(-1, axis).any():
            return True
    return False


def channel_showing(labels: Array, place: Sequence[int], image: CanonicalImage) -> Channel:
    """Return the channel in which someone else's ZYX objects stand out most, and which way."""
    frame, z, _, _ = place
    step = math.ceil(math.sqrt(labels[z].size / (1 << 16)))
    inside = labels[z, ::step, ::step] != 0
    contrasts = []
    for values in compute(image.data[frame, :, z, ::step, ::step]).astype(float):
        known = np.isfinite(values)
        contrast = 0.0
        if np.any(known & inside) and np.any(known & ~inside) and np.ptp(values[known]) > 0:
            difference = values[known & inside].mean() - values[known & ~inside].mean()
            contrast = difference / values[known].std()
        contrasts.append(contrast)
    best = int(np.argmax(np.abs(contrasts)))
    valid = None
    if image.valid is not None:
        valid = image.valid[:, best]
    return Channel(image.data[:, best], valid, dark=bool(contrasts[best] < 0))
