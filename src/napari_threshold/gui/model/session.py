"""Which layer and which recipe the dock is on, and what is known of the result so far."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from ...core.arrays import Number
from ...core.notes import ThresholdError
from ...image.boxes import Box
from ...recipe.kind import Kind
from ...recipe.recipe import Recipe
from .comparison import Comparison
from .curves import Curve, Overlay, curves
from .editor import Draft
from .frames import PreviewFrame, preview_frames
from .review import reviewed_frames
from .source import Layer, Source
from .suggestions import Suggestion
from .surroundings import Desktop, Runners, Viewer

T = TypeVar("T")

_NO_IMAGE = "Open an image, or select an Image layer. File > Open Sample has some to try."
_STOPPED = "Stopped, so the preview may be out of date. Change a setting to go on."


@dataclass(frozen=True, kw_only=True)
class _Character:
    """What the values in a recipe depend on. When it changes, the recipe is suited anew."""

    layer: Layer
    axes: str
    unit: str
    dtype: str
    channel_count: int

    @classmethod
    def of(cls, source: Source) -> "_Character":
        return cls(
            layer=source.layer,
            axes=source.axes,
            unit=source.whole_image.unit,
            dtype=str(source.whole_image.data.dtype),
            channel_count=source.whole_image.channel_count,
        )


class Session:
    """Keeps the preview true to the viewer and the recipe, and calls `notify` after each change.

    Attributes
    ----------
    layer, axes, regions, truth
        What the user chose. None for `axes` stands for the likeliest.
    wanted_kind : str or None
        What Auto is to find. None leaves that to Auto.
    autos_recipe : Recipe or None
        The recipe that was last taken from Auto, before any edit.
    suggestions : tuple of Suggestion
        Auto's recipes for this source, if it found more than one kind plausible.
    source : Source or None
        The chosen layer as it was last captured.
    failure : str
        Why there is no preview.
    complaint : str
        Why the last action was refused or failed.
    """

    def __init__(
        self, viewer: Viewer, desktop: Desktop, runners: Runners, notify: Callable[[], None]
    ) -> None:
        self.viewer = viewer
        self.desktop = desktop
        self.runners = runners
        self.notify = notify

        self.layer: Layer | None = None
        self.axes: str | None = None
        self.regions: Layer | None = None
        self.truth: Layer | None = None
        self.wanted_kind: Kind | None = None
        self.draft = Draft()
        self.overlay = Overlay.NONE

        self.source: Source | None = None
        self.autos_recipe: Recipe | None = None
        self.suggestions: tuple[Suggestion, ...] = ()
        self.preview_frame: PreviewFrame | None = None
        self.curve: Curve | None = None
        self.comparison = Comparison(runners.comparison, notify)
        self.failure = ""
        self.complaint = ""

        self._source_is_stale = True
        self._suited_to: _Character | None = None
        self._box: Box | None = None
        self._preview_is_complete = False
        self._dragged: tuple[Number, ...] = ()

    @property
    def recipe(self) -> Recipe:
        """The recipe as it stands."""
        return self.draft.recipe

    @property
    def thresholds(self) -> tuple[Number, ...]:
        """The thresholds in sight, or those that the lines are being dragged to."""
        if self.preview_frame is None:
            return ()
        return self._dragged or self.preview_frame.thresholds

    # Following the viewer

    def follow(self) -> None:
        """Catch up with the viewer's layers, selection and sliders."""
        layer = self._layer_to_follow()
        if layer != self.layer:
            self.layer = layer
            self.axes = None
            self._source_is_stale = True
        if self.regions is not None and self.regions not in self.viewer.region_layers():
            self.regions = None
            self._source_is_stale = True
        if self.truth not in self.viewer.labels_layers():
            self.truth = None

        if self._source_is_stale:
            self._capture()
        elif self.source is not None and self.viewer.visible_box(self.source) != self._box:
            self._start_preview()
        self.notify()

    def invalidate(self) -> None:
        """Stop working on a layer that has changed. `follow` takes it up again."""
        self._source_is_stale = True
        for runner in self.runners:
            runner.cancel()

    def release(self) -> None:
        """Stop all work, and leave nothing behind in the viewer."""
        self.invalidate()
        self.comparison.close()
        self.source = None
        self.autos_recipe = None
        self.suggestions = ()
        self._drop_preview()

    def choose_layer(self, layer: Layer | None) -> None:
        """Threshold another layer."""
        if layer is not None:
            self.viewer.select(layer)
        self.follow()

    def choose_axes(self, axes: str | None) -> None:
        """Say what the layer's axes mean."""
        self.axes = axes
        self.invalidate()
        self.follow()

    def choose_regions(self, regions: Layer | None) -> None:
        """Threshold only inside a layer's shapes or labels."""
        self.regions = regions
        self.invalidate()
        self.follow()

    def choose_truth(self, truth: Layer | None) -> None:
        """Name the layer that is right."""
        self.truth = truth
        self.notify()

    def choose_kind(self, kind: Kind | None) -> None:
        """Say what Auto is to find."""
        self.wanted_kind = kind
        self.notify()

    def _layer_to_follow(self) -> Layer | None:
        images = self.viewer.image_layers()
        for layer in self.viewer.selected_layer(), self.layer:
            if layer in images:
                return layer
        if images:
            return images[-1]
        return None

    def _capture(self) -> None:
        self.release()
        self._source_is_stale = False
        self.complaint = ""
        if self.regions is None:
            self.draft = self.draft.without_regions()
        if self.layer is None:
            self.failure = _NO_IMAGE
            return
        if self.axes not in self.viewer.axes_options(self.layer):
            self.axes = None
        try:
            self.source = self.viewer.capture(self.layer, self.axes, self.regions)
        except ThresholdError as error:
            self.failure = str(error)
            return

        character = _Character.of(self.source)
        if character != self._suited_to:
            self._suited_to = character
            self.draft = self.draft.suited_to(self.source.whole_image)
            self._name_the_channel()
            self.viewer.turn_to_channel(self.source, self.recipe.channel)
        self._refresh()

    def _name_the_channel(self) -> None:
        """Keep a channel's layer named in the recipe, or a batch would take the first channel."""
        if self.source is None or self.source.file_channel is None:
            return
        channel = self.source.file_channel.in_recipes
        if self.recipe.channel != channel:
            self.draft = self.draft.with_fields(channel=channel)

    # Editing the recipe

    def edit(self, change: Callable[[Draft], Draft]) -> None:
        """Change the draft, and show the outcome or why it was refused."""
        before = self.recipe
        with self.attempt():
            self.draft = change(self.draft)
            self._name_the_channel()
        if self.source is not None and self.recipe.channel != before.channel:
            self.viewer.turn_to_channel(self.source, self.recipe.channel)
        # A drag may have ended where it began, and left its bare pixels behind.
        if self.recipe != before or self._dragged:
            self._refresh()

    def drag(self, thresholds: Sequence[Number]) -> None:
        """Show these thresholds on the visible pixels at once, leaving the recipe as it is.

        It does not notify: only `thresholds` changes, and a drag has no time for more.
        """
        if self.source is None or self.preview_frame is None:
            return
        if len(thresholds) != len(self.preview_frame.thresholds):
            return
        self.runners.preview.cancel()
        self.runners.review.cancel()
        self._preview_is_complete = False
        self._dragged = tuple(sorted(thresholds))
        self.viewer.preview.set_visible(True)
        self.viewer.preview.show(
            self.source, self.preview_frame.thresholded(self._dragged), final=False
        )

    def set_thresholds(self, thresholds: Sequence[Number]) -> None:
        """Make these thresholds the recipe's."""
        before: tuple[Number, ...] = ()
        if self.preview_frame is not None:
            before = self.preview_frame.thresholds
        self.edit(lambda draft: draft.with_thresholds(thresholds, before))

    # The preview

    def choose_overlay(self, overlay: Overlay) -> None:
        """Draw another curve over the histogram."""
        self.overlay = overlay
        self._start_curve()
        self.notify()

    def _refresh(self) -> None:
        if self.source is not None:
            self._preview_is_complete = False
            self.viewer.preview.set_visible(True)
            self._start_preview()

    def _start_preview(self) -> None:
        source = self.source
        assert source is not None
        recipe = self.recipe
        box = self.viewer.visible_box(source)
        needs_pixels = not self._preview_is_complete

        def work() -> Iterator[PreviewFrame]:
            return preview_frames(source.segmenter, recipe, box, needs_pixels)

        self._box = box
        self.failure = ""
        self.runners.review.cancel()
        self.runners.curve.cancel()
        self.runners.preview.start(work, partial(self._show, source), self._fail)

    def _show(self, source: Source, frame: PreviewFrame) -> None:
        has_new_view = self.preview_frame is None or frame.view is not self.preview_frame.view
        self.preview_frame = frame
        self._dragged = ()
        if frame.patch is not None:
            self.viewer.preview.show(source, frame.patch, final=True)
        if frame.figures is not None:
            self._preview_is_complete = True
        if has_new_view:
            self._start_curve()
        if frame.is_finished:  # on a runner of its own, for which the next preview need not wait
            work = partial(reviewed_frames, frame)
            self.runners.review.start(work, self._show_reviewed, self.complain)
        self.notify()

    def _show_reviewed(self, frame: PreviewFrame) -> None:
        self.preview_frame = frame
        self.notify()

    def _fail(self, failure: str) -> None:
        self._drop_preview()
        self.failure = failure
        self.notify()

    def _drop_preview(self) -> None:
        self.runners.review.cancel()
        self.runners.curve.cancel()
        self.preview_frame = None
        self.curve = None
        self._dragged = ()
        self._preview_is_complete = False
        self.viewer.preview.remove()

    def _start_curve(self) -> None:
        self.curve = None
        self.runners.curve.cancel()
        if self.preview_frame is not None and self.overlay is not Overlay.NONE:
            work = partial(curves, self.preview_frame, self.overlay)
            self.runners.curve.start(work, self._show_curve, self.complain)

    def _show_curve(self, curve: Curve) -> None:
        self.curve = curve
        self.notify()

    # Other work

    def start_job(self, work: Callable[[], T], then: Callable[[T], None]) -> None:
        """Do `work` in the background, and `then` with its result unless the source changes."""

        def one_result() -> Iterator[T]:
            yield work()

        self.complaint = ""
        self.runners.job.start(one_result, then, self.complain)
        self.notify()

    def fresh_source(self) -> Source | None:
        """Return the source, with any change in the viewer that is yet to be followed."""
        self.follow()
        return self.source

    def cancel(self) -> None:
        """Stop the job in hand, or else the preview."""
        if self.runners.job.busy:
            self.runners.job.cancel()
        else:
            self.runners.preview.cancel()
            self.complain(_STOPPED)

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Turn a refusal within this block into a complaint."""
        self.complaint = ""
        try:
            yield
        except (ThresholdError, OSError) as error:
            self.complaint = str(error)
        self.notify()

    def complain(self, complaint: str) -> None:
        """Show a problem beside the result."""
        self.complaint = complaint
        self.notify()
