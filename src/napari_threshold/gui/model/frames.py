"""What the dock shows of a recipe, in stages from the quickest to the complete."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Array, Number
from ...core.blocks import compute
from ...core.notes import Note, ThresholdError
from ...display.colouring import colours_apart
from ...engine.class_figures import ClassRow
from ...engine.coverage import Coverage
from ...engine.review.firmness import CountRange
from ...engine.segmenter import Segmenter
from ...engine.structure import Structure
from ...engine.view import View
from ...image.boxes import Box
from ...image.canonical import CanonicalImage
from ...steps.kinds import MaskEdit, ObjectFilter, Splitter
from .assay_draft import Basis
from .channel_name import channel_name
from .chart import Chart, chart_of
from .outputs import class_codes, shows_classes
from .snapshot import Snapshot

_LARGE = 1 << 28  # pixels; more are previewed through a window, like a chunked image


@dataclass(frozen=True)
class Patch:
    """TZYX pixels of the preview, and where in the image they lie."""

    box: Box
    pixels: Array


@dataclass(frozen=True)
class Prepared:
    """The channel after its filters, and the intensities that are shown as black and white."""

    patch: Patch
    limits: tuple[float, float]


@dataclass(frozen=True)
class Figures:
    """The foreground and the number of objects of one time point.

    Attributes
    ----------
    parent_count : int or None
        The number of objects that they lie inside, if any.
    classes : tuple of ClassRow
        With three classes or more, the figures of each.
    at_border : tuple of (str, int)
        The structure, its parent and its seeds, each with the objects that it lost at the border.
    """

    coverage: Coverage
    count: int
    parent_count: int | None = None
    classes: tuple[ClassRow, ...] = ()
    at_border: tuple[tuple[str, int], ...] = ()


@dataclass(frozen=True, kw_only=True)
class GateReport:
    """A line in words for each gate and their notes, or the `problem` that stopped them."""

    lines: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()
    problem: str = ""


@dataclass(frozen=True, kw_only=True)
class PreviewFrame:
    """A result, as far as it is known. All of it was computed off the GUI thread.

    Attributes
    ----------
    view : View
        The pixels in sight.
    box : Box
        Where they lie in the image.
    windowed : bool
        Whether the image is too large to preview whole, so that no `figures` will come.
    provisional : bool
        Whether the thresholds were decided on `box` alone.
    patch : Patch or None
        What is new for the preview layer.
    is_finished : bool
        Whether the preview is complete. Only its review is then still to come.
    """

    view: View
    box: Box
    chart: Chart | None
    notes: tuple[Note, ...]
    windowed: bool
    provisional: bool = False
    patch: Patch | None = None
    figures: Figures | None = None
    is_finished: bool = False
    count_range: CountRange | None = None
    gates: GateReport | None = None

    @property
    def thresholds(self) -> tuple[Number, ...]:
        """The thresholds that hold in sight; none for a local method."""
        return self.view.decision.thresholds

    @property
    def suits_outlines(self) -> bool:
        """Whether the objects' borders are what to look at. Spots are too small for that."""
        structure = self.view.structure
        return _tells_objects_apart(structure) and not structure.plan.counts_peaks

    def prepared(self) -> Prepared | None:
        """Return the pixels that are thresholded, if any are. They are already in memory."""
        if self.chart is None:
            return None
        structure = self.view.structure
        if self.windowed:
            patch = Patch(self.box, self.view.values[np.newaxis])
        else:
            patch = Patch(Box.entire(structure.image.shape), compute(structure.channel.values))
        return Prepared(patch, self.chart.contrast_limits)

    def thresholded(self, thresholds: Sequence[Number] = ()) -> Patch:
        """Return the classes in sight before any clean-up; by `thresholds`, if they are given."""
        classes = self.view.classify(class_codes(self.view.structure), thresholds)
        return Patch(self.box, classes[np.newaxis])


def is_windowed(image: CanonicalImage) -> bool:
    """Tell whether an image is too large to preview whole."""
    return image.lazy or math.prod(image.shape) > _LARGE


def preview_frames(snapshot: Snapshot, box: Box, needs_pixels: bool) -> Iterator[PreviewFrame]:
    """Yield the thresholds in `box`, and then the finished objects.

    `needs_pixels` is false if the preview layer already holds all of this recipe's result.
    """
    if is_windowed(snapshot.source.whole_image):
        return _frames_of_window(snapshot, box)
    return _frames_of_whole(snapshot, box, needs_pixels)


def _frames_of_whole(snapshot: Snapshot, box: Box, needs_pixels: bool) -> Iterator[PreviewFrame]:
    structure = snapshot.structure()
    frame = _first_frame(snapshot, View(structure, box), box)
    # The bare threshold would only flicker before the cleaned objects.
    if needs_pixels and not _cleans_up(structure):
        yield replace(frame, patch=frame.thresholded())
    else:
        yield frame

    figures = _figures(snapshot, structure, box.t.start)
    patch = None
    if needs_pixels:
        patch = _finished(structure, Box.entire(structure.image.shape))
    yield replace(frame, patch=patch, figures=figures, is_finished=True)


def _figures(snapshot: Snapshot, structure: Structure, time_point: int) -> Figures:
    count = int(structure.objects.counts_by_frame[time_point])
    at_border = [(snapshot.tab.name, structure.dropped_at_border(time_point))]
    for name in dict.fromkeys([snapshot.tab.inside, snapshot.tab.around]):
        if name is not None:
            at_border.append((name, snapshot.structure(name).dropped_at_border(time_point)))
    figures = Figures(structure.coverage_of_frame(time_point), count, at_border=tuple(at_border))
    if snapshot.tab.inside is not None:
        parents = snapshot.structure(snapshot.tab.inside).objects
        figures = replace(figures, parent_count=int(parents.counts_by_frame[time_point]))
    if structure.recipe.classes > 2:
        rows = tuple(row for row in structure.class_rows if row.frame == time_point)
        figures = replace(figures, classes=rows)
    return figures


def _frames_of_window(snapshot: Snapshot, box: Box) -> Iterator[PreviewFrame]:
    segmenter = snapshot.segmenter()
    if snapshot.tab.basis is Basis.THRESHOLD and not segmenter.has_surveyed(snapshot.recipe):
        yield from _provisional_frames(snapshot, segmenter.image, box)
    structure = snapshot.structure()
    frame = _first_frame(snapshot, View(structure, box), box)
    yield replace(frame, patch=frame.thresholded(), is_finished=not _cleans_up(structure))
    if _cleans_up(structure):
        yield replace(frame, patch=_finished(structure, box), is_finished=True)


def _provisional_frames(
    snapshot: Snapshot, image: CanonicalImage, box: Box
) -> Iterator[PreviewFrame]:
    try:
        structure = Segmenter(image.crop(box)).run(snapshot.recipe)
    except ThresholdError:  # nothing to go by in this part; the whole may still work
        return
    frame = _first_frame(snapshot, View(structure, Box.entire(box.shape)), box)
    yield replace(frame, patch=frame.thresholded(), provisional=True, notes=())


def _first_frame(snapshot: Snapshot, view: View, box: Box) -> PreviewFrame:
    return PreviewFrame(
        view=view,
        box=box,
        chart=chart_of(view, channel_name(snapshot)),
        notes=view.structure.quick_notes,
        windowed=is_windowed(snapshot.source.whole_image),
    )


def _cleans_up(structure: Structure) -> bool:
    """Tell whether the finished preview differs from the bare threshold."""
    if _tells_objects_apart(structure):
        return True
    if shows_classes(structure.recipe):
        return False
    steps = structure.plan.steps
    return any(isinstance(step, MaskEdit | ObjectFilter) for step in steps)


def _tells_objects_apart(structure: Structure) -> bool:
    """Tell whether the preview shows objects that may touch, and not a mask or classes."""
    if structure.uncorrected is not structure:
        return True
    if shows_classes(structure.recipe):
        return False
    if structure.origin is not None:
        return True
    return bool(structure.plan.steps_of(Splitter)) or structure.plan.counts_peaks


def _finished(structure: Structure, box: Box) -> Patch:
    if _tells_objects_apart(structure):
        rows = compute(structure.objects.row_labels[box])
        return Patch(box, colours_apart(rows, len(structure.objects))[rows])
    if shows_classes(structure.recipe):
        return Patch(box, compute(structure.classes[box]))
    return Patch(box, compute(structure.mask[box]).astype(np.uint8))
