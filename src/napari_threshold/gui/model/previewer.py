"""Keep the preview, its figures and its curve up to date, in the background."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from ...core.arrays import Number
from ...core.notes import ThresholdError
from ...image.boxes import Box
from .curves import Curve, Overlay, curves
from .frames import PreviewFrame, preview_frames
from .review import reviewed_frames
from .runners import Runners
from .snapshot import Snapshot
from .source import Source
from .surroundings import Viewer


class Previewer:
    """What is known of the result so far. It calls `notify` whenever more arrives.

    Attributes
    ----------
    frame : PreviewFrame or None
        The latest preview of what is in sight.
    overlay, curve
        Which curve is wanted over the histogram, and that curve once it is computed.
    failure : str
        Why there is no preview.
    box : Box or None
        What was in sight when the preview was last started.
    dragged : tuple of numbers
        The thresholds that the lines are being dragged to, if they are.
    shows_prepared : bool
        Whether the user wants to see the prepared image.
    """

    def __init__(
        self,
        viewer: Viewer,
        runners: Runners,
        notify: Callable[[], None],
        complain: Callable[[str], None],
    ) -> None:
        self._viewer = viewer
        self._runners = runners
        self._notify = notify
        self._complain = complain

        self.frame: PreviewFrame | None = None
        self.overlay = Overlay.NONE
        self.curve: Curve | None = None
        self.failure = ""
        self.box: Box | None = None
        self.dragged: tuple[Number, ...] = ()
        self.shows_prepared = False
        self._wants_outlines: bool | None = None
        self._source: Source | None = None
        self._is_complete = False
        self._awaits_frames = False  # a runner is still busy while it fails or winds down

    @property
    def thresholds(self) -> tuple[Number, ...]:
        """The thresholds in sight, or those that the lines are being dragged to."""
        if self.frame is None:
            return ()
        return self.dragged or self.frame.thresholds

    @property
    def is_starting(self) -> bool:
        """Whether work is under way, and has nothing to show yet. The first run compiles code."""
        return self.frame is None and self._awaits_frames and self._runners.preview.busy

    @property
    def is_outlined(self) -> bool:
        """Whether the objects are drawn as outlines: as the user chose, or else as suits them."""
        if self._wants_outlines is not None:
            return self._wants_outlines
        return self.frame is not None and self.frame.suits_outlines

    def restart(self, source: Source, take_snapshot: Callable[[Source], Snapshot]) -> None:
        """Show the preview anew, since what it is made from has changed."""
        self._is_complete = False
        self._viewer.preview.set_visible(True)
        self.start(source, take_snapshot)
        self._notify()  # the first run compiles code, and the dock must say that it is at work

    def restart_unseen(self, source: Source, take_snapshot: Callable[[Source], Snapshot]) -> None:
        """Like `restart`, but a hidden preview stays hidden: it would tint what is corrected."""
        self._is_complete = False
        self.start(source, take_snapshot)

    def start(self, source: Source, take_snapshot: Callable[[Source], Snapshot]) -> None:
        """Preview what is now in sight."""
        box = self._viewer.visible_box(source)
        needs_pixels = not self._is_complete

        self._source = source
        self.box = box
        self.failure = ""
        self._runners.review.cancel()
        self._runners.curve.cancel()
        try:
            snapshot = take_snapshot(source)
        except ThresholdError as error:
            self._runners.preview.cancel()
            self._fail(str(error))
            return
        work = partial(preview_frames, snapshot, box, needs_pixels)
        self._awaits_frames = True
        self._runners.preview.start(work, partial(self._show, snapshot), self._fail)

    def stop(self) -> None:
        """Give up the preview that is being computed."""
        self._awaits_frames = False
        self._runners.preview.cancel()

    def drag(self, source: Source, thresholds: Sequence[Number]) -> None:
        """Show these thresholds on the visible pixels at once, without notifying."""
        if self.frame is None or len(thresholds) != len(self.frame.thresholds):
            return
        self._runners.preview.cancel()
        self._runners.review.cancel()
        self._is_complete = False
        self.dragged = tuple(sorted(thresholds))
        self._viewer.preview.set_visible(True)
        self._viewer.preview.show(source, self.frame.thresholded(self.dragged), final=False)

    def choose_overlay(self, overlay: Overlay) -> None:
        """Draw another curve over the histogram."""
        self.overlay = overlay
        self._start_curve()
        self._notify()

    def choose_outlines(self, outlined: bool) -> None:
        """Draw the objects as outlines or filled, from now on."""
        self._wants_outlines = outlined
        self._viewer.preview.set_outlined(outlined)
        self._viewer.preview.set_visible(True)
        self._notify()

    def choose_prepared(self, shown: bool) -> None:
        """Cover the image with what is thresholded, or uncover it."""
        self.shows_prepared = shown
        self._show_prepared()
        self._notify()

    def show_size(self, diameter: float | None) -> None:
        """Show a circle this many pixel widths across in the middle of the view, or none."""
        if diameter is not None and not 0 < diameter < math.inf:
            diameter = None
        if self._source is not None:
            self._viewer.preview.show_size(self._source, diameter)

    def forget(self) -> None:
        """Forget the frame and its curve. The layer stays until the next frame replaces it."""
        self.frame = None
        self.curve = None

    def drop(self) -> None:
        """Forget all that was shown, and remove the layer."""
        self._source = None
        self._awaits_frames = False
        self._runners.review.cancel()
        self._runners.curve.cancel()
        self.forget()
        self.dragged = ()
        self._is_complete = False
        self._viewer.preview.remove()

    def _show(self, snapshot: Snapshot, frame: PreviewFrame) -> None:
        has_new_view = self.frame is None or frame.view is not self.frame.view
        self.frame = frame
        self.dragged = ()
        if frame.patch is not None:
            self._viewer.preview.set_outlined(self.is_outlined)
            self._viewer.preview.show(snapshot.source, frame.patch, final=True)
        if frame.figures is not None:
            self._is_complete = True
        if has_new_view:
            self._show_prepared()
            self._start_curve()
        if frame.is_finished:  # on a runner of its own, for which the next preview need not wait
            work = partial(reviewed_frames, frame, snapshot)
            self._runners.review.start(work, self._show_reviewed, self._complain)
        self._notify()

    def _show_prepared(self) -> None:
        prepared = None
        if self.shows_prepared and self.frame is not None:
            prepared = self.frame.prepared()
        if self._source is not None:
            self._viewer.preview.show_prepared(self._source, prepared)

    def _show_reviewed(self, frame: PreviewFrame) -> None:
        self.frame = frame
        self._notify()

    def _fail(self, failure: str) -> None:
        self.drop()
        self.failure = failure
        self._notify()

    def _start_curve(self) -> None:
        self.curve = None
        self._runners.curve.cancel()
        if self.frame is not None and self.overlay is not Overlay.NONE:
            work = partial(curves, self.frame, self.overlay)
            self._runners.curve.start(work, self._show_curve, self._complain)

    def _show_curve(self, curve: Curve) -> None:
        self.curve = curve
        self._notify()
