"""The changes of settings that can be undone, and those that can be done again."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from .settings import Settings
from .source import Layer

_MOST_CHANGES = 200


@dataclass(frozen=True, kw_only=True)
class Change:
    """One step, from `start` to `end`. Undo holds each step the other way round.

    Attributes
    ----------
    title : str
        What follows "Undo" or "Redo".
    recalibrate : callable or None
        Gives the layers the pixel size of `end`, if the step changes it.
    """

    title: str
    start: Settings
    end: Settings
    recalibrate: Callable[[], None] | None = None

    @property
    def is_about_its_image(self) -> bool:
        """Whether it cannot be seen on another image, so that the dock returns to its own."""
        if self.recalibrate is not None or self.start.axes != self.end.axes:
            return True
        if self.start.structures.is_assay != self.end.structures.is_assay:
            return True  # a recipe is for the selected layer, and an assay names its layers
        return self.start.layer != self.end.layer

    @property
    def does_nothing(self) -> bool:
        """Whether it would end where it starts."""
        return self.recalibrate is None and self.start.is_set_like(self.end)


class History:
    """Two stacks of changes. The last of each is the next to be made."""

    def __init__(self) -> None:
        self.to_undo: list[Change] = []
        self.to_redo: list[Change] = []
        self._slide = ""

    @property
    def is_empty(self) -> bool:
        """Whether no setting has been touched."""
        return not self.to_undo and not self.to_redo

    def add(self, way_back: Change, slide: str = "") -> None:
        """Keep the way back from a change. Consecutive ones of the same `slide` become one."""
        if way_back.does_nothing:
            return
        if slide and slide == self._slide:
            last = self.to_undo[-1]
            if last.start == way_back.end:  # neither the image nor the tab has changed since
                way_back = replace(self.to_undo.pop(), start=way_back.start)
        self.to_redo.clear()
        self.end_slide()
        if not way_back.does_nothing:
            self.to_undo.append(way_back)
            del self.to_undo[:-_MOST_CHANGES]
            self._slide = slide

    def end_slide(self) -> None:
        """Make the next change a step of its own."""
        self._slide = ""

    def keep_only(self, layers: list[Layer]) -> None:
        """Forget all other layers, and the changes that were only about them."""
        self.end_slide()
        for changes in self.to_undo, self.to_redo:
            pruned = [_among(change, layers) for change in changes if _has_ground(change, layers)]
            changes[:] = [change for change in pruned if not change.does_nothing]


def _has_ground(change: Change, layers: list[Layer]) -> bool:
    """Tell whether a change still means anything. Axes and a pixel size go with their image."""
    belongs_to_image = change.recalibrate is not None or change.start.axes != change.end.axes
    stays_on_it = change.start.layer == change.end.layer
    return change.end.layer in layers or not (belongs_to_image and stays_on_it)


def _among(change: Change, layers: list[Layer]) -> Change:
    return replace(change, start=change.start.among(layers), end=change.end.among(layers))
