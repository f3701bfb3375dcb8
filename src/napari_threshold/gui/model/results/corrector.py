"""What the tools that correct objects do with a click or a line."""

from collections.abc import Callable, Sequence
from enum import Enum
from functools import partial
from typing import Protocol

import numpy as np

from ....core.arrays import Array
from ....core.notes import ThresholdError
from ....objects import edits
from ....objects.edits import Edit
from ....objects.outlining import channel_showing, outline_at, typical_diameter
from .gate_history import is_due
from .result_set import ResultSet

PointOut = Callable[[int, list[int]], None]


class Tool(Enum):
    """A tool, whose value is its caption."""

    DELETE = "Delete"
    MERGE = "Merge"
    ADD = "Add"
    SPLIT = "Split"


PROMPTS = {
    Tool.DELETE: "Click an object to delete it.",
    Tool.MERGE: "Click one object, then the other.",
    Tool.ADD: "Click the middle of a missed object.",
    Tool.SPLIT: "Drag a line right across an object.",
}


class EditableLayer(Protocol):
    """The Labels layer of the structure that is corrected."""

    @property
    def obstacle(self) -> str:
        """Why it cannot be corrected just now; empty if it can."""

    def write(self, frame: int, edit: Edit) -> None:
        """Change its pixels as one step of its history, or refuse."""

    def undo(self) -> None:
        """Take back the last step of its history."""

    def redo(self) -> None:
        """Repeat the step that was last taken back."""


class Corrector:
    """The tools for one structure of a result set.

    `point_out` gets the frame and the labels of the objects that a tool has chosen or made.

    Attributes
    ----------
    tool : Tool or None
        The one in hand.
    """

    def __init__(
        self,
        result_set: ResultSet,
        name: str,
        layer: EditableLayer,
        point_out: PointOut = lambda *_: None,
    ) -> None:
        self.tool: Tool | None = None
        self._set = result_set
        self._name = name
        self._layer = layer
        self._point_out = point_out
        self._said = ""
        self._first: tuple[int, int] | None = None  # the frame and number to be merged with

    @property
    def hint(self) -> str:
        """What has just happened, or else what to do next."""
        if self.tool is None:
            return self._said
        return self._obstacle or self._said or PROMPTS[self.tool]

    @property
    def _obstacle(self) -> str:
        if self._set.is_outdated:
            return self._set.problem
        return self._layer.obstacle

    @property
    def is_ready(self) -> bool:
        """Whether a tool is in hand, and can be used."""
        return self.tool is not None and not self._obstacle

    def pick(self, tool: Tool | None) -> None:
        """Take a tool in hand, or none."""
        self.tool = tool
        self._said = ""
        self._first = None

    def click(self, point: Sequence[float] | Array) -> None:
        """Use the tool at a TZYX point, in pixels."""
        self._try(partial(self._click, point))

    def cut(self, line: Array, through: int | None) -> None:
        """Split along a line of TZYX points. `through` tells which of Z, Y and X is not shown."""
        self._try(partial(self._split, line, through))

    def undo(self) -> None:
        """Take back the layer's last edit, whatever made it, or a later change of a gate."""
        self._set.take_edits()
        self._first = None
        changes = self._set.gate_history.to_undo
        is_gates_turn = is_due(changes, self._name, self._set.snapshot.corrections)
        if not is_gates_turn and self._changes_pixels(self._layer.undo):
            self._said = "Undone."
        elif changes:
            self._set.undo_gates()
            self._said = "Undid the change of a gate."
        else:
            self._said = "There is nothing to undo in this layer."

    def redo(self) -> None:
        """Repeat what was last taken back."""
        self._set.take_edits()
        self._first = None
        if is_due(self._set.gate_history.to_redo, self._name, self._set.snapshot.corrections):
            self._set.redo_gates()
            self._said = "Redid the change of a gate."
        elif self._changes_pixels(self._layer.redo):
            self._said = "Redone."
        else:
            self._said = "There is nothing to redo in this layer."

    def _changes_pixels(self, step: Callable[[], None]) -> bool:
        step()
        return self._set.take_edits()

    def _try(self, action: Callable[[], str]) -> None:
        if not self.is_ready:
            return
        try:
            self._said = action()
        except ThresholdError as error:
            self._said = str(error)

    def _labels(self) -> Array:
        return np.asarray(self._set.layers[self._name].labels())

    def _write(self, frame: int, edit: Edit) -> None:
        self._layer.write(frame, edit)
        self._set.take_edits()

    def _click(self, point: Sequence[float] | Array) -> str:
        if self.tool is Tool.SPLIT:
            return "Hold the button down, and drag a line right across an object."
        labels = self._labels()
        place = _pixel(point)
        if not all(0 <= at < length for at, length in zip(place, labels.shape, strict=True)):
            return "That is outside the image."
        frame, *within = place
        if self.tool is Tool.ADD:
            return self._add(labels[frame], place)
        number = edits.number_at(labels[frame], within)
        if number == 0:
            return f"There is no object of “{self._set.layers[self._name].layer.name}” there."
        if self.tool is Tool.MERGE:
            return self._merge(labels[frame], frame, number)
        self._write(frame, edits.delete(labels[frame], number))
        return f"Deleted object {number}."

    def _merge(self, labels: Array, frame: int, number: int) -> str:
        chosen = self._first
        self._first = None
        if chosen == (frame, number):
            self._point_out(frame, [])
            return PROMPTS[Tool.MERGE]
        # The first may be of another time point, or may have been undone or painted over.
        if chosen is None or chosen[0] != frame or not np.any(labels == chosen[1]):
            self._first = (frame, number)
            self._point_out(frame, [number])
            return f"Now click the object to merge with {number}."
        _, first = chosen
        edit, touch = edits.merge(labels, first, number)
        self._write(frame, edit)
        if touch:
            return f"Merged {number} into {first}."
        return f"Far apart: {number} and {first} are now one object in separate pieces."

    def _add(self, labels: Array, place: list[int]) -> str:
        outcome = self._set.outcome
        tab = outcome.snapshot.structures.opened(self._name).tab
        if tab.around is not None and self._name not in outcome.snapshot.labels:
            return f"Add its seed to “{tab.around}”, and it is grown around that."
        if not outcome.snapshot.has_intensities:
            return "There is no image under these labels to find an outline in."
        structure = outcome.results[self._name].structure
        channel = structure.channel
        if not structure.is_thresholded:
            channel = channel_showing(labels, place, structure.image)
        diameter = typical_diameter(structure.objects)
        places = outline_at(labels, place, channel, structure.image, diameter)
        number = self._set.unused_number(self._name)
        self._write(place[0], Edit.filling(places, number))
        self._point_out(place[0], [number])
        return f"Added object {number}."

    def _split(self, line: Array, through: int | None) -> str:
        if through is None:
            return "Split needs a view of one time point. Change the order of the axes."
        labels = self._labels()
        frame, *start = _pixel(line[0])
        if not (0 <= frame < len(labels) and 0 <= start[through] < labels.shape[1 + through]):
            return "That is outside the image."
        aspect = self._set.outcome.results[self._name].structure.image.grid().aspect
        number = self._set.unused_number(self._name)
        edit = edits.split(labels[frame], line[:, 1:], through, number, aspect)
        self._write(frame, edit)
        pieces = np.unique(edit.labels).tolist()
        self._point_out(frame, pieces)
        count = len(pieces)
        if count == 1:
            return f"Split off object {number}."
        return f"Split off {count} objects."


def _pixel(point: Sequence[float] | Array) -> list[int]:
    """Return the pixel at a point, rounded as napari does to choose the plane that it shows."""
    return [round(float(at)) for at in point]
