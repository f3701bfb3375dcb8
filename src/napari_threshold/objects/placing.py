"""Lay a correction over found objects, which may be others than it was made on."""

import math
from dataclasses import dataclass
from itertools import count

import numpy as np

from ..core.arrays import Array
from ..core.blocks import compute
from .marks import MarkedObjects, Marks, count_pairs
from .objects import Objects

# A laxer threshold gives a corrected object a rim, which is no object of its own. A rim is at
# most so many radii wide, and one pixel; a neighbour in the same clump reaches further.
_RIM_RADII = 0.5
_BEYOND_RIM = 0.1  # the share of an object's pixels that may lie further out
_ENOUGH_PIXELS = 2000  # to tell that share


@dataclass(frozen=True)
class Owners:
    """The parents that a structure lies inside, or the seeds that it is grown around.

    Attributes
    ----------
    objects : Objects
        As they are now.
    deleted : MarkedObjects or None
        Those that were deleted by hand.
    are_seeds : bool
        Whether the structure's objects have their numbers.
    """

    objects: Objects
    deleted: MarkedObjects | None
    are_seeds: bool


@dataclass(frozen=True, eq=False)
class Placement:
    """What a correction does to some found objects.

    Attributes
    ----------
    whole : ndarray
        For each found object, whether it stays as it is.
    trimmed : MarkedObjects
        What is left of those that lie partly in a corrected place.
    drawn : MarkedObjects
        The drawn objects, with numbers that no other object has.
    hidden : MarkedObjects
        The drawn objects that went with their deleted parent or seed.
    cleared : ndarray
        The positions of all found objects that do not stay whole.
    is_carried_over : bool
        Whether the correction was made on other objects.
    """

    whole: Array
    trimmed: MarkedObjects
    drawn: MarkedObjects
    hidden: MarkedObjects
    cleared: Array
    is_carried_over: bool


def place(
    erased: MarkedObjects, drawn: MarkedObjects, found: Objects, owners: Owners | None
) -> Placement:
    """Return what becomes of the `found` objects, and of the `drawn` ones among them.

    Found objects give up every pixel that was erased or drawn, and go if only a rim is left.
    They keep their numbers. A drawn object takes another if its own is in use, or if it is grown
    around a seed that now has another.
    """
    shape = found.image.shape
    is_hidden = _lost_their_owner(drawn, owners)
    hidden = MarkedObjects(drawn.only(is_hidden), shape)
    if is_hidden.any():
        drawn = MarkedObjects(drawn.only(~is_hidden), shape)

    only_drawn = drawn.marks.positions[erased.rows_at(drawn.marks.positions) < 0]
    corrected = np.concatenate([erased.marks.positions, only_drawn])
    found_rows = _rows_at(found, corrected)
    covered = np.bincount(found_rows + 1, minlength=len(found) + 1)[1:]
    stays = covered < found.inventory.sizes
    numbers = drawn.numbers
    is_carried_over = not _was_made_on(found, erased, covered)

    highest = max(int(each.numbers.max(initial=0)) for each in (found, erased, drawn, hidden))
    if owners is not None and owners.are_seeds:
        highest = max(highest, int(owners.objects.numbers.max(initial=0)))
        if is_carried_over:
            numbers, replaced = _after_seeds(erased, drawn, found, owners.objects)
            stays &= ~replaced

    cleared = [corrected[found_rows >= 0]]
    trimmed = Marks(np.zeros(0, np.int64), np.zeros(0, np.int64))
    whole = stays & (covered == 0)
    for row in np.flatnonzero(~whole & (covered < found.inventory.sizes)).tolist():
        lost = corrected[found_rows == row]
        rest = np.setdiff1d(_pixels_of(found, row), lost, assume_unique=True)
        cleared.append(rest)
        if stays[row] and not _is_rim(rest, lost, found):
            trimmed = trimmed.joined(Marks(rest, np.full(len(rest), found.numbers[row])))
        else:
            stays[row] = False

    numbers = _without_clashes(drawn.frames, numbers, found, stays, highest)
    if not np.array_equal(numbers, drawn.numbers):
        drawn = MarkedObjects(drawn.renumbered(numbers), shape)
    return Placement(
        whole,
        MarkedObjects(trimmed, shape),
        drawn,
        hidden,
        np.concatenate(cleared),
        is_carried_over,
    )


def _rows_at(objects: Objects, positions: Array) -> Array:
    """Return the row of the object at each position, or −1 where there is none."""
    return np.asarray(compute(objects.row_labels).ravel()[positions] - 1)


def _lost_their_owner(drawn: MarkedObjects, owners: Owners | None) -> Array:
    if owners is None or owners.deleted is None:
        return np.zeros(len(drawn), bool)
    positions = drawn.marks.positions
    in_deleted = drawn.count(owners.deleted.rows_at(positions) >= 0)
    in_present = drawn.count(_rows_at(owners.objects, positions) >= 0)
    return np.asarray((in_deleted > 0) & (in_present == 0))


def _was_made_on(found: Objects, erased: MarkedObjects, covered: Array) -> bool:
    """Tell whether the correction touches just the objects that it erased, with their numbers."""
    rows = np.flatnonzero(covered)
    if not np.array_equal(found.inventory.sizes[rows], erased.sizes):
        return False
    labels = compute(found.labels).ravel()[erased.marks.positions]
    return np.array_equal(labels, erased.marks.labels)


def _after_seeds(
    erased: MarkedObjects, drawn: MarkedObjects, found: Objects, seeds: Objects
) -> tuple[Array, Array]:
    """Return the numbers of the drawn objects' seeds, and which found objects they replace.

    A drawn object without a seed of its own gets 0, unless its number is no seed's.
    """
    seed_rows = _rows_at(seeds, drawn.marks.positions)
    on_seed = seed_rows >= 0
    pairs = count_pairs(drawn.rows[on_seed], seed_rows[on_seed])
    seed_numbers = seeds.numbers.astype(np.int64)
    # A merged cell has several seeds, and stays with the one that it is named after.
    pairs.sort(key=lambda pair: bool(drawn.numbers[pair[0]] != seed_numbers[pair[1]]))

    numbers = np.where(seeds.rows_of(drawn.frames, drawn.numbers) < 0, drawn.numbers, 0)
    has_seed = np.zeros(len(drawn), bool)
    is_taken = np.zeros(len(seeds), bool)
    for row, seed, shared in pairs:
        holds_it = 2 * shared > min(seeds.inventory.sizes[seed], drawn.sizes[row])
        is_named_after_it = drawn.numbers[row] == seed_numbers[seed]
        if (holds_it or is_named_after_it) and not has_seed[row] and not is_taken[seed]:
            numbers[row] = seed_numbers[seed]
            has_seed[row] = True
            is_taken[seed] = True

    in_erased = np.bincount(_rows_at(seeds, erased.marks.positions) + 1, minlength=len(seeds) + 1)
    is_settled = is_taken | (2 * in_erased[1:] > seeds.inventory.sizes)
    seed_of_found = seeds.rows_of(found.inventory.frames, found.numbers)
    return numbers, np.append(is_settled, False)[seed_of_found]


def _without_clashes(
    frames: Array, numbers: Array, found: Objects, stays: Array, highest: int
) -> Array:
    """Return the numbers, with one above `highest` for each that is 0 or in use."""
    rivals = stays & np.isin(found.numbers, numbers)
    in_use = set(
        zip(found.inventory.frames[rivals].tolist(), found.numbers[rivals].tolist(), strict=True)
    )
    unused = count(highest + 1)
    free = numbers.copy()
    for row, name in enumerate(zip(frames.tolist(), numbers.tolist(), strict=True)):
        if numbers[row] == 0 or name in in_use:
            free[row] = next(unused)
    return free


def _pixels_of(objects: Objects, row: int) -> Array:
    frame = int(objects.inventory.frames[row])
    start = objects.bounds["start"][row]
    box = map(slice, start, objects.bounds["stop"][row])
    places = np.argwhere(compute(objects.row_labels)[frame][*box] == row + 1) + start
    return np.asarray(np.ravel_multi_index((frame, *places.T), objects.image.shape))


def _is_rim(rest: Array, core: Array, objects: Objects) -> bool:
    """Tell whether the `rest` of an object lies close around its `core`."""
    from scipy.spatial import KDTree

    image = objects.image
    aspect = image.grid().aspect

    def places(positions: Array) -> Array:
        return np.transpose(np.unravel_index(positions, image.shape)[1:]) * aspect

    if image.ndim == 2:
        radius = math.sqrt(len(core) * math.prod(aspect[1:]) / math.pi)
    else:
        radius = math.cbrt(len(core) * math.prod(aspect) / (4 / 3 * math.pi))
    sample = rest[:: math.ceil(len(rest) / _ENOUGH_PIXELS)]
    distances, _ = KDTree(places(core)).query(places(sample))
    beyond = np.mean(distances > _RIM_RADII * radius + 1) * len(rest)
    return bool(beyond < _BEYOND_RIM * (len(rest) + len(core)))
