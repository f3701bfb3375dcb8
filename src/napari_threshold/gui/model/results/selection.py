"""Which objects are selected."""

import numpy as np

from ....core.arrays import Array
from .sheet import Sheet


class Selection:
    """Holds objects by frame and label, which outlast both a correction and sorting."""

    def __init__(self) -> None:
        self._frames: Array = np.empty(0, np.int64)
        self._labels: Array = np.empty(0, np.int64)
        self._found: tuple[Sheet, Array] | None = None
        self._visited: tuple[int, int] | None = None  # the frame and label to step on from

    def choose(self, sheet: Sheet, rows: Array) -> None:
        """Select these rows of a sheet, and no others."""
        self._frames = sheet.frames[rows]
        self._labels = sheet.labels[rows]
        self._found = (sheet, rows)
        self._visited = None
        if len(rows) == 1:
            self._visited = (self._frames[0], self._labels[0])

    def expect(self, frame: int, labels: list[int]) -> None:
        """Select objects that may only be in a later sheet. Stepping goes on where it was."""
        self._frames = np.full(len(labels), frame, np.int64)
        self._labels = np.array(labels, np.int64)
        self._found = None

    def rows_in(self, sheet: Sheet) -> Array:
        """Return the rows of those that are still there: the same array until they change."""
        if self._found is None or self._found[0] is not sheet:
            rows = np.empty(0, np.int64)
            if len(self._labels) > 0:
                rows = sheet.structure.objects.rows_of(self._frames, self._labels)
            self._found = (sheet, rows[rows >= 0])
        return self._found[1]

    def neighbour(self, sheet: Sheet, among: Array, forwards: bool) -> int:
        """Return the row `among` some that follows the selected object, even a deleted one.

        After the last comes the first.
        """
        rows = sheet.in_order(among)
        direction = 1
        if not forwards:
            rows = rows[::-1]
            direction = -1
        if self._visited is None:
            return int(rows[0])
        frame, label = self._visited
        frames_on = direction * (sheet.frames[rows] - frame)
        labels_on = direction * (sheet.labels[rows] - label)
        is_beyond = (frames_on > 0) | ((frames_on == 0) & (labels_on > 0))
        return int(rows[np.argmax(is_beyond)])
