"""Found objects after a correction. Only those that it changed are measured anew."""

from collections.abc import Callable, Hashable

import numpy as np
from numpy.typing import DTypeLike

from ..core.arrays import AnyArray, Array
from ..core.blocks import compute
from ..core.once import once
from .alone import Alone, Columns, each_alone
from .inventory import Inventory
from .marks import MarkedObjects
from .objects import Objects
from .placing import Placement
from .seeds import Seeds

_MOST_ALONE = 500  # more changed objects are measured sooner in one pass over the image


class _CorrectedParts:
    """The found objects that stay `whole`, and the `changed` ones, by frame and then by number."""

    def __init__(self, found: Objects, placement: Placement) -> None:
        self._found = found
        self._placement = placement
        self.changed = placement.drawn
        if len(placement.trimmed):
            marks = placement.drawn.marks.joined(placement.trimmed.marks)
            self.changed = MarkedObjects(marks, found.image.shape)

        old = found.inventory
        new = _inventory_of(self.changed, found.image.shape)
        frames = np.concatenate([old.frames[placement.whole], new.frames])
        numbers = found.numbers[placement.whole].astype(np.int64)
        self._order = np.lexsort((np.concatenate([numbers, self.changed.numbers]), frames))
        self.numbers = self.merged(found.numbers.astype(np.int64), self.changed.numbers)
        self.inventory = Inventory(
            frames=frames[self._order],
            sizes=self.merged(old.sizes, new.sizes),
            on_side=self.merged(old.on_side, new.on_side),
            on_end=self.merged(old.on_end, new.on_end),
        )

    def merged(self, of_found: Array, *of_changed: Array) -> Array:
        """Return a value for each part, from those of the found and of the changed objects."""
        return np.concatenate([of_found[self._placement.whole], *of_changed])[self._order]

    def paint(self, codes: Array, dtype: DTypeLike) -> Array:
        """Return the array with each part set to its code, and the rest to 0."""
        whole = self._placement.whole
        unsorted = np.empty(len(codes), dtype)
        unsorted[self._order] = codes
        of_whole, of_changed = np.split(unsorted, [np.count_nonzero(whole)])
        of_found = np.zeros(len(whole), dtype)
        of_found[whole] = of_whole
        painted = np.ascontiguousarray(compute(self._found.paint(of_found)))
        painted.ravel()[self.changed.marks.positions] = of_changed[self.changed.rows]
        return painted


class CorrectedObjects(Objects):
    """What `Correction.applied_to` gives.

    Attributes
    ----------
    placement : Placement
        What became of the found objects, and of the drawn ones.
    """

    def __init__(self, found: Objects, placement: Placement, deleted: MarkedObjects) -> None:
        parts = _CorrectedParts(found, placement)
        highest = int(parts.numbers.max(initial=0))
        numbers = parts.numbers.astype(dtype_holding(highest, found.labels.dtype))
        super().__init__(found.image, parts, given_numbers=numbers)
        self.placement = placement
        self._found = found
        self._deleted = deleted
        self._corrected_parts = parts

    @once
    def is_drawn(self) -> Array:
        """For each object, whether it was changed or added by hand."""
        return self._are_among(self.placement.drawn)

    @once
    def is_trimmed(self) -> Array:
        """For each object, whether it is what a correction left of a found one."""
        return self._are_among(self.placement.trimmed)

    def _are_among(self, some: MarkedObjects) -> Array:
        names = set(some.names)
        changed = np.array([name in names for name in self._corrected_parts.changed.names], bool)
        return self._corrected_parts.merged(np.zeros(len(self._found), bool), changed)

    def carried_over(self, flags: Array) -> Array:
        """Return the found objects' `flags` for those that stay whole, and False for the rest."""
        parts = self._corrected_parts
        return parts.merged(flags, np.zeros(len(parts.changed), bool))

    @once
    def labels(self) -> AnyArray:
        """The TZYX label image."""
        changed = self._corrected_parts.changed.marks
        labels = compute(self._found.labels).astype(self.numbers.dtype, order="C")
        labels.ravel()[self.placement.cleared] = 0
        labels.ravel()[changed.positions] = changed.labels
        return labels

    def as_seeds(self) -> Seeds:
        """Return the objects to be grown. Those set aside or deleted still compete for pixels."""
        aside = self._found.those_set_aside()
        if len(aside) + len(self._deleted) == 0:
            return Seeds(self.row_labels, self.numbers)
        own = compute(self.row_labels)
        rivals = np.zeros(own.shape, np.int32)
        if len(aside):  # one that was drawn after all leaves no rim to hem it in
            aside = aside.select(2 * aside.pixels_in(own) <= aside.inventory.sizes)
            rivals[:] = compute(aside.row_labels)
        rivals.ravel()[self._deleted.marks.positions] = len(aside) + 1 + self._deleted.rows
        rivals[own != 0] = 0
        return Seeds(own, self.numbers).with_rivals(rivals)

    @once
    def _alone(self) -> list[Alone] | None:
        changed = self._corrected_parts.changed
        if len(changed) > _MOST_ALONE:
            return None
        return each_alone(changed.pixels, self._found)

    @once
    def columns(self) -> Columns:
        """The columns of `table`."""
        if self._alone is None:
            return super().columns
        known = {"label": self.numbers.astype(np.int64), "frame": self.inventory.frames}
        if self.image.time_step is not None:
            known["time"] = self.inventory.frames * self.image.time_step
        columns = {}
        for name, of_found in self._found.columns.items():
            if name in known:
                columns[name] = known[name]
            else:
                of_changed = [each.row[name] for each in self._alone]
                columns[name] = self._corrected_parts.merged(of_found, *of_changed)
        return columns

    def remeasured(
        self, of_found: Columns, key: Hashable, measure: Callable[[Objects], Columns]
    ) -> Columns:
        """Return the columns of a measurement that reads only each object's own pixels.

        `of_found` is what `measure` gave for the found objects, and `key` stands for it.
        """
        if self._alone is None:
            return measure(self)
        rows = [each.measured(key, measure) for each in self._alone]
        merged = self._corrected_parts.merged
        return {name: merged(old, *(row[name] for row in rows)) for name, old in of_found.items()}


def dtype_holding(number: int, dtype: DTypeLike) -> "np.dtype[np.generic]":
    """Return the type of some labels, or a wider one if it cannot hold a `number`."""
    for candidate in np.dtype(dtype), np.dtype(np.int32):
        if candidate.kind in "iu" and number <= np.iinfo(candidate.name).max:
            return candidate
    return np.dtype(np.int64)


def _inventory_of(objects: MarkedObjects, shape: tuple[int, ...]) -> Inventory:
    _, *places = np.unravel_index(objects.marks.positions, shape)
    at_border = []
    for along, length in zip(places, shape[1:], strict=True):
        is_outermost = (along == 0) | (along == length - 1)
        at_border.append((objects.count(is_outermost) > 0) & (length > 1))
    on_end, along_y, along_x = at_border
    return Inventory(objects.frames, objects.sizes, along_y | along_x, on_end)
