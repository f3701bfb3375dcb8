"""The Results dock's model: a table, a histogram and a picture that select each other."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from enum import Enum, auto

import numpy as np

from ....core.arrays import Array, Number
from ..desktop import Desktop
from ..jobs.queue import Job, JobQueue, Task
from ..runners import Runner, problem_in
from ..snapshot import Snapshot
from ..source import Layer, Source
from .gating import Gating
from .result_set import ResultSet
from .selection import Selection
from .sheet import Sheet
from .subject import Subject
from .surroundings import LabelsLayers, Picture


class View(Enum):
    """What is shown beside the table."""

    HISTOGRAM = auto()
    TIME = auto()
    CLASSES = auto()


class Browser:
    """Holds what the user has chosen. `on_change` is called after any change.

    `reader` makes the tables, and `writer` writes files.

    Attributes
    ----------
    gating : Gating or None
        There is one whenever there is a sheet.
    complaint : str
        Why the last action was refused, if it was.
    message : str
        What was last written, until the results change.
    """

    def __init__(
        self,
        layers: LabelsLayers,
        picture: Picture,
        desktop: Desktop,
        *,
        reader: Runner,
        writer: Runner,
        on_change: Callable[[], None],
    ) -> None:
        self.layers = layers
        self.desktop = desktop
        self._picture = picture
        self._on_change = on_change
        self.subject = Subject(layers, reader, self._follow_subject)
        self.gating: Gating | None = None
        self.view = View.HISTOGRAM
        self.complaint = ""
        self.message = ""
        self._selection = Selection()
        self._shown: tuple[ResultSet | None, Layer | None] = (None, None)
        self._written: Snapshot | None = None  # the set's, when a file was last asked for
        self.jobs = JobQueue(
            writer, self.subject.fresh_snapshot, lambda _: on_change(), desktop.tell
        )

    @property
    def sheet(self) -> Sheet | None:
        """The objects that are shown."""
        return self.subject.sheet

    def release(self) -> None:
        """Leave nothing behind in the viewer. Files that were asked for are still written."""
        self.subject.release()
        self._follow_subject()

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Do something for the user, and show its outcome or why it is refused."""
        self.complaint = ""
        self.message = ""
        try:
            yield
        except Exception as error:
            problem = problem_in(error)
            if problem is None:
                raise
            self.complaint = problem
        self._refresh()

    def _follow_subject(self) -> None:
        shown = (self.subject.result_set, self.subject.layer)
        if shown != self._shown:
            self._shown = shown
            self._selection = Selection()
            self.gating = None
            self.complaint = ""
            self.message = ""
        result_set = self.subject.result_set
        if result_set is not None and result_set.snapshot is not self._written:
            self.message = ""
        self._refresh()

    def _refresh(self) -> None:
        sheet = self.sheet
        result_set = self.subject.result_set
        if sheet is None or result_set is None:
            self.gating = None
            self._picture.unmark()
        else:
            if self.gating is None:
                self.gating = Gating(result_set, sheet)
                self.view = _first_view(sheet)
            self.gating.follow(sheet)
            positive = sheet.boxes.select(self.gating.positive(self.gating.name))
            self._picture.mark(*self._place(sheet), positive, sheet.boxes.select(self.selected))
        self._on_change()

    def _place(self, sheet: Sheet) -> tuple[Layer, Source]:
        assert self.subject.layer is not None
        return self.subject.layer, sheet.outcome.snapshot.source

    # Choosing what to look at

    def choose_structure(self, name: str) -> None:
        """Turn to another layer of the set."""
        assert self.subject.result_set is not None
        self.layers.select(self.subject.result_set.layers[name].layer)
        self.subject.follow()

    def choose_view(self, view: View) -> None:
        """Show something else beside the table."""
        with self.attempt():
            self.view = view

    def number_objects(self) -> None:
        """Make objects of the mask that is selected."""
        with self.attempt():
            if self.subject.layer is not None:
                self.layers.number_objects(self.subject.layer)
                self.subject.follow()

    @property
    def frame_in_sight(self) -> int:
        """Where the time slider is."""
        if self.sheet is None:
            return 0
        return self._picture.frame_in_sight(*self._place(self.sheet))

    def go_to_frame(self, frame: int) -> None:
        """Show a time point, or else the nearest that there is."""
        sheet = self.sheet
        if sheet is not None:
            with self.attempt():
                frame = min(max(frame, 0), sheet.frame_count - 1)
                self._picture.go_to_frame(*self._place(sheet), frame)

    def drag_gate(self, thresholds: Sequence[Number]) -> None:
        """Follow the gate's line while it is dragged."""
        if self.gating is not None and thresholds:
            with self.attempt():
                self.gating.drag(thresholds[0])

    def place_gate(self, thresholds: Sequence[Number]) -> None:
        """Leave the gate's line where it was dragged to."""
        if self.gating is not None and thresholds:
            with self.attempt():
                self.gating.place(thresholds[0])

    # Selecting objects

    @property
    def selected(self) -> Array:
        """The rows of the selected objects. It is the same array until they change."""
        if self.sheet is None:
            return np.empty(0, np.int64)
        return self._selection.rows_in(self.sheet)

    def select_rows(self, rows: Array) -> None:
        """Select objects in the table. A single one is brought into sight."""
        sheet = self.sheet
        if sheet is None:
            return
        with self.attempt():
            self._selection.choose(sheet, rows)
            if len(rows) == 1:
                self._picture.reveal(*self._place(sheet), sheet.boxes.select(rows), zoom=False)

    def select_bar(self, bar: int) -> None:
        """Select the objects that a bar of the histogram counts."""
        if self.gating is not None:
            self.select_rows(self.gating.rows_of_bar(bar))

    def select_object(self, frame: int, label: int) -> None:
        """Select an object in the picture, or none for the background."""
        sheet = self.sheet
        if sheet is not None:
            with self.attempt():
                is_it = (sheet.frames == frame) & (sheet.labels == label)
                self._selection.choose(sheet, np.flatnonzero(is_it))

    def point_out(self, frame: int, labels: list[int]) -> None:
        """Select the objects that a tool has chosen or made, as soon as the table has them."""
        with self.attempt():
            self._selection.expect(frame, labels)

    def step_to_doubtful(self, forwards: bool) -> None:
        """Select the next or the previous doubtful object, and zoom to it."""
        sheet = self.sheet
        if sheet is None or not sheet.flagged("doubtful").any():
            return
        with self.attempt():
            doubtful = np.flatnonzero(sheet.flagged("doubtful"))
            rows = np.array([self._selection.neighbour(sheet, doubtful, forwards)])
            self._selection.choose(sheet, rows)
            self._picture.reveal(*self._place(sheet), sheet.boxes.select(rows), zoom=True)

    # Writing files

    @property
    def is_writing(self) -> bool:
        """Whether a save or an export is yet to end."""
        return bool(self.jobs.titles)

    def write(
        self, title: str, prepare: Callable[[Snapshot, Desktop], Callable[[], str] | None]
    ) -> None:
        """Have `prepare` ask where, and do its work after any that is in hand."""
        with self.attempt():
            work = prepare(self.subject.fresh_snapshot(), self.desktop)
            if self.subject.result_set is not None:
                self._written = self.subject.result_set.snapshot
            if work is not None:
                task = Task(work, self._tell_written)
                self.jobs.add(Job(title=title.removesuffix("…"), begin=lambda _: task, lasts=True))

    def _tell_written(self, message: str) -> None:
        self.message = message
        self.desktop.tell(message)
        self._on_change()


def _first_view(sheet: Sheet) -> View:
    if sheet.classes is not None:
        return View.CLASSES
    return View.HISTOGRAM
