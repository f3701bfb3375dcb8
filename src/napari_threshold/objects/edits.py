"""Delete, merge and split by hand. Each reads the ZYX labels of one frame, and changes nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..core.arrays import Array
from ..core.notes import ThresholdError

_NEAR_MISS = 2  # pixels; a click this near to an object means it, as a spot is hard to hit
_HAIRLINE = 2  # pixels of background between two objects that a merge fills
_OVERSHOOT = 2  # pixels by which a line is drawn on, since a hand stops at the outline
_CRUMB = 0.03  # of an object; a line that cuts off less has only grazed it
_ALL_NEIGHBOURS = np.ones((3, 3, 3), bool)


@dataclass(frozen=True, eq=False)
class Edit:
    """Pixels of one frame, as a row of ZYX `places` for each, and the `labels` that they get."""

    places: Array
    labels: Array

    @classmethod
    def filling(cls, places: Array, number: int) -> "Edit":
        """Return the edit that gives all these places one label."""
        return cls(places, np.full(len(places), number, np.int64))


def number_at(labels: Array, place: Sequence[int]) -> int:
    """Return the label at a ZYX place or close to it in its plane, or else 0."""
    z, y, x = place
    top = max(y - _NEAR_MISS, 0)
    left = max(x - _NEAR_MISS, 0)
    near = labels[z, top : y + _NEAR_MISS + 1, left : x + _NEAR_MISS + 1]
    rows, columns = np.nonzero(near)
    if len(rows) == 0:
        return 0
    nearest = np.argmin(np.hypot(rows + top - y, columns + left - x))
    return int(near[rows[nearest], columns[nearest]])


def delete(labels: Array, number: int) -> Edit:
    """Return the edit that takes an object away."""
    return Edit.filling(_places_of(labels, number), 0)


def merge(labels: Array, first: int, second: int) -> tuple[Edit, bool]:
    """Return the edit that makes the `second` object part of the `first`, and if they now touch."""
    from scipy import ndimage

    kept = _places_of(labels, first)
    taken = _places_of(labels, second)
    edit = Edit.filling(taken, first)
    # Only where their boxes come close can there be a gap to fill.
    reach = _HAIRLINE + 1
    start = (np.maximum(kept.min(axis=0), taken.min(axis=0)) - reach).clip(0)
    stop = np.minimum(kept.max(axis=0), taken.max(axis=0)) + reach + 1
    near = labels[*map(slice, start, stop)]
    is_first = near == first
    is_second = near == second
    if not is_first.any() or not is_second.any():
        return edit, False

    across = ndimage.distance_transform_edt(~is_first) + ndimage.distance_transform_edt(~is_second)
    is_between = ndimage.grey_closing(is_first | is_second, size=reach, mode="nearest")
    gap = (near == 0) & is_between & (across <= reach + 0.5)
    joined = is_first | gap
    touches = np.any(ndimage.binary_dilation(is_second, _ALL_NEIGHBOURS) & joined)
    return Edit.filling(np.concatenate([taken, np.argwhere(gap) + start]), first), bool(touches)


def split(
    labels: Array, line: Array, through: int, new_number: int, aspect: Sequence[float]
) -> Edit:
    """Return the edit that divides every object that a line runs right across.

    Parameters
    ----------
    labels : ndarray
        ZYX.
    line : ndarray
        Its ZYX points, which lie in one section.
    through : int
        The axis that is not shown. The cut runs all along it.
    new_number : int
        The first label to give away. The largest part of an object keeps its own.
    aspect : sequence of float
        A pixel's ZYX size.
    """
    shown = [axis for axis in range(labels.ndim) if axis != through]
    section = np.moveaxis(labels, through, 0)[round(line[0, through])]
    cut = _pixels_along(_drawn_on(line[:, shown]), section.shape)
    crossed = np.unique(section[*cut.T])

    places = []
    numbers: list[Array] = []
    for number in crossed[crossed != 0].tolist():
        own = _places_of(labels, number)
        for part in _parts(own, cut, through, aspect)[1:]:
            places.append(part)
            numbers.append(np.full(len(part), new_number + len(numbers), np.int64))
    if not places:
        raise ThresholdError("The line cuts nothing. Draw it right across an object.")
    return Edit(np.concatenate(places), np.concatenate(numbers))


def _places_of(labels: Array, number: int) -> Array:
    return np.transpose(np.unravel_index(np.flatnonzero(labels == number), labels.shape))


def _drawn_on(points: Array) -> Array:
    """Return a line that goes on a little beyond both of its ends."""
    ends = []
    for inwards in points, points[::-1]:
        lengths = np.linalg.norm(inwards - inwards[0], axis=1)
        if not lengths.any():
            return points
        behind = np.argmax(lengths >= min(_OVERSHOOT, lengths.max()))
        ends.append(inwards[0] + (inwards[0] - inwards[behind]) / lengths[behind] * _OVERSHOOT)
    return np.vstack([ends[0], points, ends[1]])


def _pixels_along(points: Array, shape: tuple[int, ...]) -> Array:
    """Return the pixels of a line, joined by their sides so that nothing slips through it."""
    steps = [points[:1]]
    for start, stop in pairwise(points):
        count = int(2 * np.abs(stop - start).max()) + 2
        steps.append(np.linspace(start, stop, count))
    pixels = np.floor(np.concatenate(steps) + 0.5).astype(np.int64)
    corners = np.column_stack([pixels[:-1, 0], pixels[1:, 1]])
    pixels = np.concatenate([pixels, corners])
    return np.asarray(pixels[np.all((pixels >= 0) & (pixels < shape), axis=1)])


def _parts(places: Array, cut: Array, through: int, aspect: Sequence[float]) -> list[Array]:
    """Return the places of each part of one object, the largest first; none if it is not cut."""
    from scipy import ndimage

    start = places.min(axis=0)
    own = tuple((places - start).T)
    whole = np.zeros(places.max(axis=0) - start + 1, bool)
    whole[own] = True
    rest = whole.copy()
    sections = np.moveaxis(rest, through, 0)
    cut = cut - np.delete(start, through)
    cut = cut[np.all((cut >= 0) & (cut < sections.shape[1:]), axis=1)]
    sections[:, *cut.T] = False

    # An object may have been in several pieces before. Only those that the line divides count.
    before, _ = ndimage.label(whole, _ALL_NEIGHBOURS)
    after, count = ndimage.label(rest, _ALL_NEIGHBOURS)
    came_from = np.zeros(count + 1, np.int64)
    came_from[after[rest]] = before[rest]
    sizes = np.bincount(after[rest], minlength=count + 1)
    is_part = sizes > _CRUMB * np.bincount(before[whole])[came_from]
    is_part &= np.bincount(came_from, is_part)[came_from] > 1
    if not is_part.any():
        return []

    nearest = ndimage.distance_transform_edt(
        ~is_part[after], sampling=aspect, return_distances=False, return_indices=True
    )
    part_of_place = after[*nearest][own]
    parts = [places[part_of_place == part] for part in np.flatnonzero(is_part)]
    return sorted(parts, key=len, reverse=True)
