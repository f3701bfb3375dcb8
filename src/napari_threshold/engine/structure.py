"""One kind of object in one image: its decisions, mask, objects and summary."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.arrays import AnyArray, Array, Number
from ..core.histogram import Histogram
from ..core.levels import Levels
from ..core.notes import Note
from ..core.once import once
from ..image.boxes import Box
from ..image.canonical import CanonicalImage
from ..image.channels import pick_channel
from ..image.pixels import Channel
from ..objects.objects import Objects
from ..recipe.plan import Plan, plan_of
from ..recipe.recipe import Recipe
from ..steps.kinds import Cuts, MaskContext, MaskEdit, MeasureContext, Measurement, ObjectFilter
from ..steps.objects.drop_border import DropBorder
from .apply import BlockClassifier
from .class_figures import ClassRow, class_rows
from .clean_up import (
    FoundObjects,
    drop_objects,
    edit_mask,
    frames_emptied_by_edits,
    label_objects,
    measure_context,
)
from .coverage import Coverage, coverage
from .decide import Decision, decide
from .groups import Group, group_in_box
from .notes import general_notes, one_of_each_kind, removed_all_note
from .origins import Origin
from .review.firmness import CountRange, Firmness, firmness_of
from .review.notes import picture_notes
from .summary import SummaryRow, counts_by_row, row_scope, summary_row

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Structure:
    """What a recipe makes of an image. A `Segmenter` makes one.

    The thresholds are decided at once. All else is computed when it is first asked for, and kept.
    Arrays are TZYX, and lazy if the image is.

    Attributes
    ----------
    channel : Channel
        The prepared channel.
    histograms, decisions : dict
        For each group of pixels that shares a threshold.
    origin : Origin or None
        Where its objects come from, if they are not the parts of the mask.
    """

    recipe: Recipe
    plan: Plan
    image: CanonicalImage
    channel: Channel
    histograms: dict[Group, Histogram]
    decisions: dict[Group, Decision]
    origin: Origin | None = None

    @property
    def is_thresholded(self) -> bool:
        """Whether it has histograms. Given labels, and objects grown by distance, have none."""
        return bool(self.histograms)

    @property
    def uncorrected(self) -> "Structure":
        """The structure as its recipe found it."""
        return self

    # From thresholds to objects

    @property
    def mask_codes(self) -> list[int]:
        """For each class, 1 if it is foreground and 0 if not."""
        foreground = self.plan.foreground_classes
        return [int(index in foreground) for index in range(self.plan.method.classes)]

    def classifier(self, codes: Sequence[int]) -> BlockClassifier:
        """Return the function that gives the classes of a block these `codes`."""
        return BlockClassifier(self.decisions, self.plan.scope, codes)

    def _classify(self, classifier: BlockClassifier) -> AnyArray:
        return self.channel.map(classifier, np.uint8, classifier.halo)

    @once
    def classes(self) -> AnyArray:
        """Each pixel's class by the thresholds alone, from 0 for the darkest."""
        if not self.is_thresholded:
            return self.mask.view(np.uint8)
        return self._classify(self.classifier(range(self.plan.method.classes)))

    def _thresholded_mask(self) -> AnyArray:
        return self._classify(self.classifier(self.mask_codes)).view(bool)

    def _mask_at(self, find_threshold: Callable[[Cuts], Number]) -> AnyArray:
        """Return the mask of what lies beyond another threshold in each group."""
        decisions = dict(self.decisions)
        for group, decision in self.decisions.items():
            if decision.thresholds:
                cuts = Cuts(self.levels(group), decision.thresholds, self.channel.dark)
                decisions[group] = replace(decision, thresholds=(find_threshold(cuts),))
        codes = (0, 1)
        if self.channel.dark:
            codes = (1, 0)
        return self._classify(BlockClassifier(decisions, self.plan.scope, codes)).view(bool)

    def levels(self, group: Group) -> Levels:
        """Return the levels that the method saw."""
        if self.plan.method.manual:
            return Levels(self.histograms[group])
        return Levels(self.histograms[group], self.plan.method.bins)

    @property
    def _context(self) -> MaskContext:
        return MaskContext(self.channel, self.plan.grid(self.image), self._mask_at)

    @once
    def _edited_mask(self) -> AnyArray:
        return edit_mask(self._thresholded_mask(), self._context, self.plan)

    @once
    def _found(self) -> FoundObjects:
        context = self._context
        if self.origin is None:
            mask = self._edited_mask
            objects = label_objects(mask, context, self.plan, self.image, self._thresholded_mask)
        elif self.is_thresholded:
            objects = self.origin.objects(self._edited_mask, self.image, context.grid)
        else:
            objects = self.origin.objects(None, self.image, context.grid)
        return drop_objects(objects, context, self.plan)

    @property
    def objects(self) -> Objects:
        """The objects, after every step."""
        return self._found.objects

    @once
    def mask(self) -> AnyArray:
        """The foreground, after every step."""
        if self.origin is not None or self.plan.steps_of(ObjectFilter):
            return self.objects.paint(np.ones(len(self.objects), bool))
        return self._edited_mask

    # Figures

    @property
    def measure_context(self) -> MeasureContext:
        """What a measurement may know of how the objects were found."""
        return measure_context(self._context, self.plan)

    @once
    def measured(self) -> dict[Measurement, dict[str, Array]]:
        """The columns of each measurement that the recipe asks for."""
        steps = self.plan.steps_of(Measurement)
        return {step: step.columns(self.objects, self.measure_context) for step in steps}

    @property
    def flags(self) -> dict[str, Array]:
        """The table's bool columns."""
        if self.has_nearby_settings:
            return {"doubtful": self.firmness.doubtful}
        return {}

    @property
    def correction_figures(self) -> dict[str, Array]:
        """The summary's columns on corrections by hand, with a value for each frame."""
        return {}

    def corrections_in(self, group: Group) -> dict[str, int]:
        """Return those columns for one row of the summary."""
        return {}

    @once
    def table(self) -> "pd.DataFrame":
        """A row for each object, with the columns that the recipe asks for."""
        import pandas as pd

        # All at once: pandas warns if it is given the columns of many channels one by one.
        columns: dict[str, Any] = dict(self.objects.columns)
        for more in self.measured.values():
            columns |= more
        columns |= self.flags
        if "time" in columns:
            columns["time"] = columns.pop("time")  # it stays the last column
        return pd.DataFrame(columns)

    @once
    def coverage(self) -> dict[Group, Coverage]:
        """The foreground of each row of the summary."""
        return coverage(self.mask, self.channel, row_scope(self.plan.scope))

    def coverage_of_frame(self, frame: int) -> Coverage:
        """Return the foreground of one time point."""
        parts = [part for group, part in self.coverage.items() if group.frame == frame]
        return sum(parts, Coverage())

    def dropped_at_border(self, frame: int) -> int:
        """Return how many objects the recipe left out of one time point for touching the border."""
        if self.uncorrected is not self:
            return self.uncorrected.dropped_at_border(frame)
        dropped_by = self._found.dropped_by
        return sum(int(dropped_by[step][frame]) for step in self.plan.steps_of(DropBorder))

    @once
    def class_rows(self) -> list[ClassRow]:
        """The figures of each class in each frame, by the thresholds alone."""
        raw = pick_channel(self.image, self.plan.channel).values
        return class_rows(self.classes, self.plan.method.classes, raw, self.channel)

    @once
    def counts(self) -> Counter[Group]:
        """The number of objects in each row of the summary."""
        return counts_by_row(self.objects, self.plan.scope, self.channel.regions is not None)

    @property
    def has_nearby_settings(self) -> bool:
        """Whether `firmness` is reported. A local method has no one threshold to move."""
        return self.plan.kind is not None and not self.plan.method.local

    @once
    def firmness(self) -> Firmness:
        """What survives a small change of the settings. It finds the objects twice more."""
        return firmness_of(self)

    def count_range_of_frame(self, frame: int) -> CountRange | None:
        """Return one time point's count under nearby settings, if the recipe has a kind."""
        if not self.has_nearby_settings:
            return None
        return self.firmness.range_of_frame(frame)

    @once
    def summary(self) -> list[SummaryRow]:
        """A row for each frame, or each plane or region that has its own threshold."""
        return [summary_row(self, group) for group in self.coverage]

    def decision_for(self, group: Group) -> Decision:
        """Return what was decided for a row of the summary."""
        return self.decisions[group.within(self.plan.scope)]

    def bounding_threshold(self, decision: Decision) -> Number:
        """Return the lowest threshold that has foreground on one side only, or else NaN."""
        codes = self.mask_codes
        for index, threshold in enumerate(decision.thresholds):
            if codes[index] != codes[index + 1]:
                return threshold
        return math.nan

    # Notes

    @once
    def image_notes(self) -> tuple[Note, ...]:
        """The notes that come from the image and the steps."""
        return general_notes(self.plan, self.image, self.channel, self.histograms)

    @once
    def quick_notes(self) -> tuple[Note, ...]:
        """The notes that are known without reading a pixel."""
        by_group = {group: self._notes_of(each) for group, each in self.decisions.items()}
        return self.image_notes + one_of_each_kind(by_group)

    def _notes_of(self, decision: Decision) -> tuple[Note, ...]:
        if self.origin is None or self.plan.kind != "cells":
            return decision.notes
        # A layer of cells is one population too. In a blank channel, their seeds do not grow.
        return tuple(note for note in decision.notes if note.code != "one_population")

    @property
    def _may_remove_all(self) -> bool:
        return any(step.can_remove_all for step in self.plan.steps)

    @property
    def notes_read_pixels(self) -> bool:
        """Whether `notes` may hold more than `quick_notes`."""
        return self._may_remove_all or self.plan.kind is not None or self.origin is not None

    @once
    def picture_notes(self) -> tuple[Note, ...]:
        """The doubts that the objects themselves raise."""
        return picture_notes(self)

    @once
    def origin_notes(self) -> tuple[Note, ...]:
        """The doubts about given or grown objects."""
        if self.origin is None:
            return ()
        return self.origin.notes(self.objects)

    @once
    def removal_notes(self) -> dict[Group, tuple[Note, ...]]:
        """For each frame, the note that a step removed all that the threshold selected, if due."""
        notes: dict[Group, tuple[Note, ...]] = {}
        for frame in range(self.image.frame_count):
            notes[Group(frame)] = ()
        if not self._may_remove_all:
            return notes

        emptied_by = dict(self._found.emptied_by)
        empty_frames = np.count_nonzero(self.objects.counts_by_frame == 0)
        edits_can_remove = any(step.can_remove_all for step in self.plan.steps_of(MaskEdit))
        if edits_can_remove and empty_frames > len(emptied_by):
            emptied_by |= frames_emptied_by_edits(
                self._thresholded_mask(), self._context, self.plan
            )
        for frame, step in emptied_by.items():
            notes[Group(frame)] = (removed_all_note(step, self.plan.grid(self.image)),)
        return notes

    @once
    def notes(self) -> tuple[Note, ...]:
        """One note of each kind, saying where it applies."""
        removal = one_of_each_kind(self.removal_notes)
        return self.quick_notes + removal + self.picture_notes + self.origin_notes

    def notes_for(self, group: Group) -> tuple[Note, ...]:
        """Return the notes on one row of the summary."""
        removal = self.removal_notes[Group(group.frame)]
        on_histogram = self._notes_of(self.decision_for(group))
        return self.image_notes + on_histogram + removal + self.picture_notes + self.origin_notes

    def notes_on_frame(self, frame: int) -> tuple[Note, ...]:
        """Return the notes on one time point."""
        rows = [group for group in self.coverage if group.frame == frame]
        return tuple(dict.fromkeys(note for group in rows for note in self.notes_for(group)))

    # Related structures

    def redecided(self, recipe: Recipe) -> "Structure":
        """Return the structure of a recipe that prepares and surveys the image in the same way."""
        plan = plan_of(recipe)
        decisions = decide(self.histograms, plan, self.image.frame_shape)
        channel = replace(self.channel, dark=plan.method.dark)
        return replace(self, recipe=recipe, plan=plan, channel=channel, decisions=decisions)

    def crop(self, box: Box) -> "Structure":
        """Return a box of one frame, in memory, under the histograms of the whole image.

        Objects are cut at its border, and a local method sees nothing beyond it.
        """
        histograms = {}
        decisions = {}
        for group in self.decisions:
            own = group_in_box(group, box)
            if own is not None:
                decisions[own] = self.decisions[group]
                if self.is_thresholded:
                    histograms[own] = self.histograms[group]
        image = self.image.crop(box)
        channel = self.channel.crop(box)
        origin = None
        if self.origin is not None:
            origin = self.origin.crop(box)
        return Structure(self.recipe, self.plan, image, channel, histograms, decisions, origin)


def unthresholded(recipe: Recipe, image: CanonicalImage, origin: Origin | None) -> Structure:
    """Return a structure that reads no histogram: its objects are those of `origin`, or none."""
    plan = plan_of(recipe.replace(scope="frame"))
    channel = replace(pick_channel(image, plan.channel), dark=plan.method.dark, notes=())
    decisions = {Group(frame): Decision() for frame in range(image.frame_count)}
    return Structure(recipe, plan, image, channel, {}, decisions, origin)
